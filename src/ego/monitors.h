/* monitors.h: holds the IMU and the mounting to account, by what the LiDAR saw. All zeros is a fresh watch.
 */
#pragma once

#include "ego/filter.h"

struct imu_monitor {
    bool distrusted;
    double suspicion;   /* grows with each sweep that disagrees, and fades */
    double probation_s; /* of agreement still owed before the IMU is used again */
    double sentence_s;  /* the latest probation's length; it doubles with each relapse */
};

struct mount_monitor {
    bool slipped;
    double straight_s;   /* of straight riding seen so far, up to the averages' memory */
    struct vec3 forward; /* the mean direction of travel, along the body's axes */
    double roll_rad;     /* the mean lean */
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

/* On a straight road a bike is upright and goes where it points. The attitude is against gravity. */
void mount_monitor_step(struct mount_monitor *watch, struct quat attitude, struct vec3 velocity_mps,
                        double yaw_rate_radps, double elapsed_s);
