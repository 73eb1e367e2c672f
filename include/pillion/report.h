/* report.h: what pillion knows at the end of one sweep. docs/feed.md describes the same fields as JSON.
 *
 * Units are metres, seconds and radians. The bike frame does not lean: its origin is on the road between the
 * tyres, x is the heading, y is left and z is up. The world frame is level, and fixed where the run starts.
 *
 * These structs never change. A field of the feed that they lack is read by name; see field.h. */
#ifndef PILLION_REPORT_H
#define PILLION_REPORT_H

#include <stdbool.h>
#include <stdint.h>

/* When there is more to tell than fits, what threatens the bike least is left out and `overload` is raised.
 */
enum {
    PILLION_MAX_TRACKS = 512,
    PILLION_MAX_ALERTS = 16,
    PILLION_MAX_LINE_POINTS = 48,
    PILLION_SECTORS = 36,
};

enum pillion_lidar_state { PILLION_LIDAR_OK, PILLION_LIDAR_SILENT, PILLION_LIDAR_BLOCKED };
enum pillion_imu_state { PILLION_IMU_OK, PILLION_IMU_ABSENT, PILLION_IMU_STALE };
enum pillion_localisation { PILLION_STARTING, PILLION_ODOMETRY, PILLION_ON_MAP, PILLION_LOST };
enum pillion_class { PILLION_CAR, PILLION_TRUCK, PILLION_TWO_WHEELER, PILLION_PEDESTRIAN, PILLION_OTHER };
enum pillion_alert_kind {
    PILLION_BLIND_SPOT,
    PILLION_CLOSING,
    PILLION_FORWARD,
    PILLION_REAR,
    PILLION_CROSSING,
    PILLION_SIDESWIPE,
    PILLION_HEADWAY,
    PILLION_BEND
};
#define PILLION_LAST_ALERT_KIND PILLION_BEND /* new ones go at the end */
enum pillion_side { PILLION_NO_SIDE, PILLION_LEFT, PILLION_RIGHT };

/* Each fault and its code on the feed. New ones go at the end; there is room for 63. */
#define PILLION_FAULTS(X)                           \
    X(LIDAR_SILENT, "lidar_silent")                 \
    X(LIDAR_NO_RANGE_DATA, "lidar_no_range_data")   \
    X(LIDAR_BLOCKED, "lidar_blocked")               \
    X(LIDAR_PARTLY_BLOCKED, "lidar_partly_blocked") \
    X(LIDAR_PACKET_LOSS, "lidar_packet_loss")       \
    X(LIDAR_BAD_PACKETS, "lidar_bad_packets")       \
    X(LIDAR_CLOCK_JUMP, "lidar_clock_jump")         \
    X(LIDAR_SECOND_SENDER, "lidar_second_sender")   \
    X(LIDAR_FLOOD, "lidar_flood")                   \
    X(LIDAR_MODEL_MISMATCH, "lidar_model_mismatch") \
    X(UDP_DROPS, "udp_drops")                       \
    X(IMU_ABSENT, "imu_absent")                     \
    X(IMU_STALE, "imu_stale")                       \
    X(IMU_RESTARTED, "imu_restarted")               \
    X(IMU_FROZEN, "imu_frozen")                     \
    X(IMU_CLIPPED, "imu_clipped")                   \
    X(IMU_BAD_DATA, "imu_bad_data")                 \
    X(IMU_DISAGREES, "imu_disagrees")               \
    X(NOT_CALIBRATED, "not_calibrated")             \
    X(MOUNT_SLIPPED, "mount_slipped")               \
    X(POSE_LOST, "pose_lost")                       \
    X(MAP_UNUSABLE, "map_unusable")                 \
    X(MAP_TILE_DAMAGED, "map_tile_damaged")         \
    X(MAP_TILE_LATE, "map_tile_late")               \
    X(RECORDING_STOPPED, "recording_stopped")       \
    X(PROCESS_STALLED, "process_stalled")           \
    X(OVERLOAD, "overload")                         \
    X(SPEED_UNKNOWN, "speed_unknown")               \
    X(WHEEL_DISAGREES, "wheel_disagrees")           \
    X(MOUNT_UPSIDE_DOWN, "mount_upside_down")       \
    X(MOUNT_SIDEWAYS, "mount_sideways")             \
    X(MOUNT_BACKWARDS, "mount_backwards")           \
    X(LIDAR_UNSUPPORTED, "lidar_unsupported")       \
    X(LIDAR_OVERHEATED, "lidar_overheated")         \
    X(CAN_SILENT, "can_silent")

#define PILLION_FAULT_NAME(name, code) PILLION_FAULT_##name,
enum pillion_fault { PILLION_FAULTS(PILLION_FAULT_NAME) PILLION_FAULT_COUNT };
#undef PILLION_FAULT_NAME
#define PILLION_FAULT_BIT(name) (UINT64_C(1) << PILLION_FAULT_##name)

/* An alert kind, side or state that is newer than this header, or than the library. A newer class reads as
 * PILLION_OTHER, and a newer fault sets PILLION_UNKNOWN_FAULT in status.faults. */
#define PILLION_UNKNOWN 127
#define PILLION_UNKNOWN_FAULT (UINT64_C(1) << 63)

/* How many faults and kinds of alert this header names. The calls that make reports pass it to the library
 * by themselves, so a program is never given a value that did not exist when it was compiled. */
#define PILLION_VOCABULARY (256U * PILLION_FAULT_COUNT + PILLION_LAST_ALERT_KIND + 1)

struct pillion_status {
    bool valid; /* when false, an empty list of tracks does not mean a clear road */
    enum pillion_lidar_state lidar;
    enum pillion_imu_state imu;
    enum pillion_localisation localisation;
    uint64_t faults; /* of PILLION_FAULT_BIT */
    struct {
        float front, rear, left, right;
    } seen_m;                             /* how far an object 1.5 m tall would be seen */
    float sector_seen_m[PILLION_SECTORS]; /* the same all round; sector i is centred i * 10 degrees to the
                                             left */
};

struct pillion_ego {
    double x, y, z;          /* the bike frame's origin, in the world */
    double roll, pitch, yaw; /* the bike's attitude, R = Rz Ry Rx; a lean to the right is a positive roll */
    double speed, yaw_rate;  /* speed is along the heading, so negative when paddling backwards */
    double lidar[3];         /* the LiDAR's position in the bike frame */
    bool on_map;
    struct {
        double x, y, z, yaw;
    } map; /* meaningful only when on_map */
};

struct pillion_track {
    uint32_t id; /* from 1, never reused in a run */
    enum pillion_class object_class;
    bool moving, coasting, in_corridor;
    float x, y;   /* the centre of the whole object, hidden parts included, in the bike frame */
    float vx, vy; /* over ground, along the bike frame's axes */
    float heading, length, width, height;
    float acceleration, yaw_rate;           /* over ground; acceleration is along the heading */
    float position_cov[3], velocity_cov[3]; /* xx, xy, yy */
    float confidence;                       /* 0 to 1 */
};

/* A polyline in the bike frame, from back to front. */
struct pillion_line {
    int count;
    float xy[PILLION_MAX_LINE_POINTS][2];
};

struct pillion_alert {
    enum pillion_alert_kind kind;
    enum pillion_side side;
    int level; /* 1 inform, 2 warn */
    uint32_t track;
    float gap, bearing, closing_speed;
    float ttc; /* negative when no collision is foreseen */
};

struct pillion_report {
    uint64_t seq;
    int64_t t_ns; /* the end of the sweep, which everything here refers to */
    struct pillion_status status;
    struct pillion_ego ego;
    struct pillion_line path; /* where the bike is expected to go */
    struct pillion_line corridor_left, corridor_right;
    int track_count, alert_count;
    struct pillion_track tracks[PILLION_MAX_TRACKS];
    struct pillion_alert alerts[PILLION_MAX_ALERTS]; /* the most urgent first */
};

#endif
