/* filter.h: the error-state Kalman filter.
 *
 * It follows the IMU frame: a frame with the body's axes and its origin at the IMU. Errors of position,
 * attitude, velocity and spin are along the world's axes, the biases along the body's. Without an IMU the
 * same filter coasts on its velocity and spin. */
#pragma once

#include "ego/imu_log.h"

/* Where each part begins in an error vector. A sweep measures the first FILTER_SEEN. */
enum {
    FILTER_POSITION = 0,
    FILTER_ATTITUDE = 3,
    FILTER_VELOCITY = 6,
    FILTER_SPIN = 9,
    FILTER_SEEN = 12,
    FILTER_GYRO_BIAS = 12,
    FILTER_FORCE_BIAS = 15,
    FILTER_UP = 18,    /* x and y only */
    FILTER_WHEEL = 20, /* its scale, then its shoulder */
    FILTER_SIZE = 22
};

struct motion {
    int64_t t_ns;
    struct pose world_from_imu_frame;
    struct vec3 velocity_mps;
    struct vec3 spin_radps; /* turning that the gyroscope does not report: all of it, when coasting */
    struct vec3 gyro_bias_radps, force_bias_mps2;
    struct vec3
        up; /* against gravity; a unit vector, and the world's z to the extent that the world is level */
    double wheel_scale, wheel_shoulder; /* a and b of wheel.h */
};

struct filter {
    struct motion motion;
    double covariance[FILTER_SIZE][FILTER_SIZE];
    bool inertial; /* whether the latest prediction used the IMU */
};

/* What a measurement says of the first FILTER_SEEN errors e: its cost is e' hessian e / 2 + gradient' e. */
struct normal_equations {
    double hessian[FILTER_SEEN][FILTER_SEEN], gradient[FILTER_SEEN];
    struct vec3 blind; /* as for filter_observe_across, or zero */
};

static inline struct vec3 vec3_at(const double *values)
{
    return (struct vec3){values[0], values[1], values[2]};
}

static inline void vec3_store(double *values, struct vec3 v)
{
    values[0] = v.x, values[1] = v.y, values[2] = v.z;
}

/* Carries the motion on to to_ns in one step, by the IMU's mean reading or, when that is NULL, by coasting.
 */
void motion_advance(struct motion *motion, const struct imu_entry *reading, int64_t to_ns);
void motion_correct(struct motion *motion, const double *error);

/* Forgets all but the wheel's scale, and stands at this pose. */
void filter_restart(struct filter *filter, int64_t t_ns, struct pose world_from_imu_frame);

/* Sets one part's covariance afresh, with no tie to the others. */
void filter_reset(struct filter *filter, int part, double deviation);
void filter_widen(struct filter *filter, int part, double variance);
/* The same for a part of three, along a unit vector. */
void filter_reset_along(struct filter *filter, int part, struct vec3 way, double deviation);
void filter_widen_along(struct filter *filter, int part, struct vec3 way, double variance);
/* Forgets the biases and the direction of gravity. */
void filter_reset_imu(struct filter *filter);
/* The root of the sum of one part's variances. */
double filter_deviation(const struct filter *filter, int part);
double filter_deviation_along(const struct filter *filter, int part, struct vec3 way);
/* Of the error's product with a row of FILTER_SIZE. */
double filter_deviation_of(const struct filter *filter, const double *jacobian);

/* Begins the prediction of a sweep, with the IMU or, when imu is NULL, without. rate_radps is how the body
 * has lately been turning, in the world. */
void filter_begin(struct filter *filter, const struct imu_log *imu, struct vec3 rate_radps);
/* imu is what filter_begin was given, and covers the interval. */
void filter_predict(struct filter *filter, const struct imu_log *imu, int64_t to_ns);

/* The most likely error, of FILTER_SIZE. Returns false when there is no finite one. */
bool filter_estimate(const struct filter *filter, const struct normal_equations *evidence, double *error);
/* Corrects the motion by the error that filter_estimate gave, and the covariance by the evidence. */
void filter_update(struct filter *filter, const struct normal_equations *evidence, const double *error);

/* Takes in a measurement of the error's product with a row of FILTER_SIZE. */
void filter_observe(struct filter *filter, const double *jacobian, double innovation, double deviation);

/* The same for a measurement that says nothing of travel along the unit vector `blind`. The least flaw in its
 * model would seem to, once the doubt there is large. So the distance, the speed and what drives it are
 * considered but not corrected, as in Schmidt's filter. */
void filter_observe_across(struct filter *filter, const double *jacobian, double innovation, double deviation,
                           struct vec3 blind);

/* The same with the wheel's scale considered but not corrected. */
void filter_observe_sparing_wheel(struct filter *filter, const double *jacobian, double innovation,
                                  double deviation);

/* Turns the world's axes about the IMU frame. */
void filter_turn_world(struct filter *filter, struct quat new_from_old);
