/* kalman.h: a track's Kalman filter, in a level frame fixed to the ground.
 *
 * It has paper 4's seven states, with the velocity kept as a vector so that an object at rest is no
 * singularity. Without `manoeuvres` the last three stay at zero, which leaves paper 1's constant-velocity
 * filter. */
#pragma once

#include <stdbool.h>

#include "base/plane.h"

enum {
    KALMAN_X,
    KALMAN_Y,
    KALMAN_VX,
    KALMAN_VY,
    KALMAN_ACCELERATION,
    KALMAN_TURN,
    KALMAN_TURN_CHANGE,
    KALMAN_STATES
};

struct kalman {
    double state[KALMAN_STATES];
    double covariance[KALMAN_STATES][KALMAN_STATES];
};

enum motion_model { MODEL_WALKING, MODEL_DRIVING, MODEL_MANOEUVRING };

void kalman_start(struct kalman *filter, struct vec2 position_m, double position_sd_m,
                  struct vec2 velocity_mps, double velocity_sd_mps);

/* forward is the unit vector of the object's heading. */
void kalman_predict(struct kalman *filter, double dt_s, enum motion_model model, struct vec2 forward);

/* The centre's position along a unit axis, offset_s after the filter's time. An outlier is given less weight.
 * Returns the innovation in standard deviations. */
double kalman_measure_position(struct kalman *filter, struct vec2 axis, double position_m, double sd_m,
                               double offset_s);

/* The line of travel, forwards or backwards. */
void kalman_measure_course(struct kalman *filter, double course_rad, double sd_rad);

/* Makes the position (KALMAN_X) or the velocity (KALMAN_VX) less certain along a unit axis. With the position
 * loose, the next innovation moves it and spares the velocity. */
void kalman_inflate(struct kalman *filter, int first, struct vec2 axis, double sd);

/* The variance along a unit axis of the position (KALMAN_X) or of the velocity (KALMAN_VX). */
double kalman_variance(const struct kalman *filter, int first, struct vec2 axis);

static inline struct vec2 kalman_position(const struct kalman *filter, double offset_s)
{
    const double *s = filter->state;
    return (struct vec2){s[KALMAN_X] + s[KALMAN_VX] * offset_s, s[KALMAN_Y] + s[KALMAN_VY] * offset_s};
}

double kalman_speed_mps(const struct kalman *filter);
