/* own_shape.h: what of the bike and its rider the LiDAR sees, told from the street by staying put as they
 * ride. */
#pragma once

#include "base/sweep.h"
#include "config/blind_sectors.h"

enum { SHAPE_DEGREES = 360 };

/* All zero has seen nothing. */
struct own_shape {
    int sweeps, rings;
    float elevation_rad[SWEEP_MAX_RINGS];
    struct shape_pixel {
        int firings, near, far;
        struct vec3 near_sum_m;
        double near_squares_m2;
    } pixels[SHAPE_DEGREES][SWEEP_MAX_RINGS]; /* by azimuth in the LiDAR's frame, from -180 degrees */
};

/* Takes sweeps from a moving bike, decoded with no blind sectors and an outline that is surely too large. */
void own_shape_add(struct own_shape *shape, const struct sweep *sweep);

/* How far what is seen reaches from the body frame's origin; 0 on a side where nothing is. */
struct own_extent {
    double front_m, rear_m, left_m, right_m;
};
struct own_extent own_shape_extent(const struct own_shape *shape, struct pose body_from_lidar);

void own_shape_blind_sectors(const struct own_shape *shape, struct pose body_from_lidar,
                             struct blind_sectors *out);
