/* turning.h: whether the IMU, by its mounting settings, turns as the LiDAR alone sees the bike turn. */
#pragma once

#include "base/report.h"
#include "sensors/imu_sample.h"

/* Start as {body_from_imu}. Vectors are in the body frame. */
struct turning {
    struct quat body_from_imu;
    int64_t sample_ns;
    struct vec3 rate_radps, gyro_rad, force_sum; /* the latest; integrated; summed */

    int64_t window_ns; /* the start of the stretch being compared; 0 for none */
    struct quat window_attitude;
    struct vec3 window_gyro_rad;
    double turned_rad, turn_squares, miss_squares;
};

enum turning_verdict { TURNING_TOO_LITTLE, TURNING_AGREES, TURNING_CONTRADICTS };

void turning_add_sample(struct turning *turning, const struct imu_sample *sample);
/* The report must owe nothing to the IMU. */
void turning_add_report(struct turning *turning, const struct report *report);

enum turning_verdict turning_verdict(const struct turning *turning);
/* From the body's z axis to the mean specific force; 0 without samples. */
double turning_tilt_rad(const struct turning *turning);
