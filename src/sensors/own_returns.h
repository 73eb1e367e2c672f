/* own_returns.h: marks the returns that come from the bike and its rider. */
#pragma once

#include "base/kernel.h"
#include "base/sweep.h"
#include "config/sensor_settings.h"

/* The bike's outline, which leans with it and has no top or bottom. */
struct own_outline {
    isometry middle_from_lidar; /* to the body's axes, about the outline's middle */
    float half_length_m, half_width_m;
    float corner_m, tilt_rad; /* from the LiDAR to the farthest corner; from its axis to the body's */
    bool vector;
};

/* lidar is the LiDAR's pose in the body frame. */
struct own_outline own_outline_of(const struct bike_settings *bike, struct pose lidar, bool vector);

/* No echo from farther lies within the outline. Reads only the sweep's elevations. */
float own_outline_reach_m(const struct own_outline *outline, const struct sweep *sweep);

/* Negates the range of the echoes within the outline, from a column to the sweep's end. It looks only at
 * those within reach_m. */
void own_returns_mark(const struct own_outline *outline, struct sweep *sweep, int first_column,
                      float reach_m);

KERNEL_DECLARE(void, own_returns,
               (const struct own_outline *outline, struct sweep *sweep, int first_column, float reach_m));
