/* imu_mount.h: the IMU's rotation and time offset, as those that make it turn as the LiDAR saw itself turn.
 */
#pragma once

#include "tools/pillion/calibrate/ride_log.h"

struct imu_mount {
    int windows; /* stretches of the ride that both sensors cover; the rest is set only if there are enough */
    struct quat lidar_from_imu;
    double time_offset_s;
    double turn_rad, miss_rad;         /* the typical turn in a window, and what is left of it unexplained */
    double rotation_sd_rad, time_sd_s; /* infinite if the ride cannot show them */
};

/* Looks within 100 ms each way. Returns false when out of memory. */
bool imu_mount_find(const struct ride_log *log, struct imu_mount *mount);
