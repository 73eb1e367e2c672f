/* aiding.h: corrects the filter by all that is not the match: the wheel, and what holds for any bike. */
#pragma once

#include "ego/bike_model.h"
#include "ego/odometry.h"
#include "ego/wheel.h"

struct aiding {
    struct vec3 tyres; /* the body's origin, from the IMU frame; set once */
    struct wheel wheel;
    struct rocking rocking;
    struct vec3 course; /* the way of travel along the body's axes: x, if the mounting is set right */
    double course_s;    /* of riding that has shown it, up to the average's memory */
    double unseen_s;    /* since anything measured the speed */
    double acceleration_mps2;
};

/* The way of travel, in the world: a unit vector. */
struct vec3 aiding_ahead(const struct aiding *aiding, const struct motion *motion);

/* After a start, with the course that it found. */
void aiding_begin(struct aiding *aiding, struct vec3 course);

/* Follows a match, whose outcome this is, and which carried the filter on from `before`. Corrects filter and
 * trajectory, and returns the wheel's test ratio. */
double aiding_correct(struct aiding *aiding, struct odometry *odometry, const struct motion *before,
                      struct odometry_outcome outcome);
