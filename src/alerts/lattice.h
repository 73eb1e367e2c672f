/* lattice.h: the fixed draws from which futures are made, so that a replay repeats. */
#pragma once

#include "road/lane.h"

enum { FUTURES = 127 }; /* a prime, for the lattice */

enum future_draw {
    DRAW_ROAD,
    DRAW_ALONG = DRAW_ROAD + LANE_ERRORS,
    DRAW_LEFT,
    DRAW_SPEED,
    DRAW_SIDEWAYS,
    DRAW_ACCELERATION,
    DRAW_MANOEUVRE,
    DRAW_TURN,
    DRAW_NEXT_LANE,
    DRAW_BIKE_ACCELERATION,
    DRAW_BIKE_WANDER,
    DRAW_BIKE_MANOEUVRE,
    DRAW_ROAD_SCALE,
    DRAW_SPEEDING,
    DRAWS
};

/* For each future and each draw, a number that is uniform on 0 to 1, and the standard normal one at that
 * quantile. Any run of successive futures is itself well spread. */
struct lattice {
    struct lattice_point {
        float uniform[DRAWS], normal[DRAWS];
        float road[LANE_ERRORS]; /* how much of each of the lane's errors this road has */
    } point[FUTURES];
};

void lattice_init(struct lattice *lattice);

/* One kind of the lane's error, such as turn_rad, on the road that a point draws. */
static inline float road_error(const float errors[LANE_ERRORS], const struct lattice_point *point)
{
    float sum = 0;
    for (int k = 0; k < LANE_ERRORS; k++)
        sum += errors[k] * point->road[k];
    return sum;
}

/* A vector as a road sees it that is turned a little to the left. */
static inline vec2s on_turned_road(vec2s v, float turn_rad)
{
    const float scale = 1 / sqrtf(1 + turn_rad * turn_rad);
    return (vec2s){{(v.x + turn_rad * v.y) * scale, (v.y - turn_rad * v.x) * scale}};
}
