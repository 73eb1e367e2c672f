/* sensor_settings.h: the sensors, where they are mounted, and the bike. settings_group.h explains the rows.
 * The body frame leans with the bike; upright, it is the bike frame. Angles follow R = Rz Ry Rx. */
#pragma once

#include "config/settings_group.h"

#define LIDAR_SETTINGS(X)                                                                                    \
    X(TEXT, lidar, bind, "0.0.0.0", 0, 0, "address to receive the LiDAR's packets on")                       \
    X(INT, lidar, port, 2368, 1, 65535, "UDP port of the data packets")                                      \
    X(TEXT, lidar, source, "", 0, 0, "the only address to take packets from; empty for the first one heard") \
    X(TEXT, lidar, model, "auto", 0, 0, "the Velodyne's model; auto tells it from the packets")              \
    X(TEXT, lidar, laser_file, "", 0, 0,                                                                     \
      "the sensor's calibration, as ROS YAML or db.xml; empty for the stock angles")                         \
    X(REAL, lidar, cut_deg, 180, -180, 180,                                                                  \
      "where one sweep ends and the next begins, left of the bike's heading")                                \
    X(REAL, lidar, x_m, 0, -3, 3, "mounting: ahead of the point between the tyres")                          \
    X(REAL, lidar, y_m, 0, -2, 2, "mounting: to the left")                                                   \
    X(REAL, lidar, z_m, 1.9, 0.2, 6, "mounting: above the road, with the bike upright")                      \
    X(REAL, lidar, roll_deg, 0, -180, 180, "mounting: about the forward axis")                               \
    X(REAL, lidar, pitch_deg, 0, -90, 90, "mounting: nose down")                                             \
    X(REAL, lidar, yaw_deg, 0, -180, 180, "mounting: turned to the left")                                    \
    X(TEXT, lidar, blind_sectors, "", 0, 0,                                                                  \
      "where the rider and luggage block the view, in the LiDAR's degrees")                                  \
    X(BOOL, lidar, calibrated, false, 0, 0,                                                                  \
      "the mounting has been measured; until then not_calibrated is raised")                                 \
    X(INT, lidar, position_port, 8308, 0, 65535, "UDP port of the position packets; 0 to ignore them")

#define IMU_SETTINGS(X)                                                                             \
    X(TEXT, imu, device, "", 0, 0, "serial port of the MTi; empty for none")                        \
    X(INT, imu, baud, 115200, 9600, 4000000, "speed of the serial link")                            \
    X(BOOL, imu, listen_only, false, 0, 0, "send the MTi nothing, and use the output it is set to") \
    X(REAL, imu, x_m, 0, -3, 3, "mounting: ahead of the LiDAR")                                     \
    X(REAL, imu, y_m, 0, -2, 2, "mounting: to the left of the LiDAR")                               \
    X(REAL, imu, z_m, 0, -6, 6, "mounting: above the LiDAR")                                        \
    X(REAL, imu, roll_deg, 0, -180, 180, "mounting: about the bike's forward axis")                 \
    X(REAL, imu, pitch_deg, 0, -90, 90, "mounting: nose down on the bike")                          \
    X(REAL, imu, yaw_deg, 0, -180, 180, "mounting: turned to the left on the bike")                 \
    X(REAL, imu, time_offset_ms, 0, -100, 100, "added to the time of each sample")

#define CAN_SETTINGS(X)                                                                                      \
    X(TEXT, can, device, "", 0, 0, "SocketCAN interface, or an SLCAN adapter's serial port; empty for none") \
    X(INT, can, bitrate, 500000, 10000, 1000000, "speed of the bike's bus")                                  \
    X(INT, can, baud, 115200, 9600, 4000000, "speed of an SLCAN adapter's serial link")                      \
    X(TEXT, can, dbc, "", 0, 0, "DBC file with the signals below, each as Signal or Message.Signal")         \
    X(TEXT, can, speed, "", 0, 0, "signal of the wheel speed; empty for none")                               \
    X(TEXT, can, speed_unit, "", 0, 0, "its unit; empty for the one in the file")                            \
    X(TEXT, can, indicator_left, "", 0, 0, "signal of the left indicator; empty for none")                   \
    X(TEXT, can, indicator_right, "", 0, 0, "signal of the right indicator; empty for none")                 \
    X(TEXT, can, brake, "", 0, 0, "signal of the brake; empty for none")

#define BIKE_SETTINGS(X)                                                                 \
    X(REAL, bike, front_m, 1.3, 0.1, 5, "outline: ahead of the point between the tyres") \
    X(REAL, bike, rear_m, 1.3, 0.1, 5, "outline: behind it")                             \
    X(REAL, bike, left_m, 0.45, 0.1, 2, "outline: to its left")                          \
    X(REAL, bike, right_m, 0.45, 0.1, 2, "outline: to its right")

SETTINGS_STRUCT(lidar, LIDAR_SETTINGS);
SETTINGS_STRUCT(imu, IMU_SETTINGS);
SETTINGS_STRUCT(can, CAN_SETTINGS);
SETTINGS_STRUCT(bike, BIKE_SETTINGS);
