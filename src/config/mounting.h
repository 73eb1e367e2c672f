/* mounting.h: the sensors' poses, from their settings. The body frame leans and pitches with the bike; its
 * origin is on the road between the tyres. */
#pragma once

#include "base/geometry.h"
#include "config/sensor_settings.h"

struct pose mounting_body_from_lidar(const struct lidar_settings *lidar);
/* The IMU's position is set from the LiDAR's. */
struct pose mounting_body_from_imu(const struct lidar_settings *lidar, const struct imu_settings *imu);
