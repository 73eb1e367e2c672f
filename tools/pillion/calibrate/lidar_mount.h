/* lidar_mount.h: the LiDAR's place on the bike. An upright bike stands square on the road, and goes where it
 * points. */
#pragma once

#include "tools/pillion/calibrate/ride_log.h"

/* Directions are in the LiDAR's frame. */
struct lidar_mount {
    double halt_s, straight_s; /* how much of each the ride holds */
    struct road_plane road;    /* under the upright bike */
    bool has_forward;
    struct vec3 forward;
    struct vec3
        force_mps2; /* the mean specific force over the same sweeps, in the IMU's axes; 0 without an IMU */
};

struct lidar_mount lidar_mount_find(const struct ride_log *log);

/* body_from_lidar for these two directions; up is kept, and forward is made square to it. */
struct quat lidar_mount_rotation(struct vec3 up, struct vec3 forward);
