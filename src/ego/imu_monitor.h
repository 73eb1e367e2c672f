/* imu_monitor.h: holds the IMU to account, by what the LiDAR saw. All zeros is a fresh watch. */
#pragma once

#include "ego/filter.h"

struct imu_monitor {
    bool distrusted;
    double suspicion;   /* grows with each sweep that disagrees, and fades */
    double probation_s; /* of agreement still owed before the IMU is used again */
    double sentence_s;  /* the latest probation's length; it doubles with each relapse */
};

/* Whether the IMU tells of another turn, or another change of velocity, than the one between two matches,
 * beyond the doubt that the second left. Only a firm match is a witness to the velocity. */
bool imu_monitor_differs(const struct imu_log *imu, const struct motion *before, const struct filter *after,
                         bool firm);

/* A suspect is set aside at once, for a few sweeps, and named only when it is guilty. */
static inline bool imu_monitor_allows(const struct imu_monitor *watch)
{
    return !watch->distrusted && watch->suspicion < 0.5;
}

void imu_monitor_convict(struct imu_monitor *watch);
void imu_monitor_step(struct imu_monitor *watch, bool disagrees, double elapsed_s);
