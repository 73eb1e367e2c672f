/* imu_monitor.h: holds the IMU to account by what the LiDAR and the wheel saw, and finds how it has slipped.
 * All zeros is a fresh monitor. */
#pragma once

#include "ego/filter.h"

/* Each is a miss over its gate, or NAN. */
struct imu_ratios {
    double turn;  /* the gyroscope's, over one sweep */
    double force; /* the accelerometer's, over the last half second */
    double tilt;  /* a sudden change in the device's own attitude */
};

struct imu_monitor {
    bool distrusted;
    double suspicion;   /* grows with each sweep that fails a gate, and fades */
    double probation_s; /* of agreement still owed before the IMU is used again */
    double sentence_s;  /* the latest probation's length; it doubles with each relapse */

    struct vec3 missed_mps, sd_mps; /* fading: the velocity that the IMU missed, and the filter's deviation */
    struct vec3 tilt;               /* the device's up less the filter's, of late */
    bool has_tilt;

    /* While it is distrusted: the specific force that it felt and that it should have, summed over
     * witnessed_s along the body's axes. */
    struct vec3 felt_mps, seen_mps;
    double witnessed_s;
};

/* Compares the IMU with the filter's motion from one match to the next, which the log covers. `witnessed`
 * says that something else has measured the speed. */
struct imu_ratios imu_monitor_step(struct imu_monitor *monitor, const struct imu_log *imu,
                                   const struct motion *before, const struct filter *after, bool witnessed);

/* For a sweep that cannot be compared with the one before. */
static inline void imu_monitor_skip(struct imu_monitor *monitor)
{
    monitor->has_tilt = false;
}

/* A suspect is set aside at once, for a few sweeps, and named only when it is guilty. */
static inline bool imu_monitor_allows(const struct imu_monitor *monitor)
{
    return !monitor->distrusted && monitor->suspicion < 0.5;
}

void imu_monitor_convict(struct imu_monitor *monitor);

/* Whether a distrusted IMU has shown itself to be tilted on its bracket. If so gives the turn, along the
 * body's axes, that sets its readings right, and takes it that the caller applies it. */
bool imu_monitor_realign(struct imu_monitor *monitor, struct quat *turn);
