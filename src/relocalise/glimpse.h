/* glimpse.h: the little of a scan that could dispute a map, kept for when there is a fit to test. */
#pragma once

#include "base/kernel.h"
#include "base/sweep.h"

enum { GLIMPSE_RANGE_M = 60, GLIMPSE_FIXTURES = 2048, GLIMPSE_RAYS = 512 };

/* Lorries are at most 4 m high, and keep to the road. Beside it, only a van would reach the lower mark. */
static const float ABOVE_TRAFFIC_M = 4.2F, ABOVE_VANS_M = 2.6F;
/* Farther aside than this, the survey may never have seen a surface that the bike now does. */
static const float FARTHEST_ASIDE_M = 35;

/* An echo from higher than any vehicle there could be, and one straight below it. Or, if unfinished, the
 * highest echo of something whose top is out of view, and which may yet prove to be a lorry. */
struct fixture {
    vec3s top, foot;
    float height_m; /* of the top */
    bool unfinished;
};

/* From the LiDAR to a column's farthest echo. */
struct glimpsed_ray {
    vec3s from, to;
};

/* Points are about origin, along the world's axes. What finds no room is left out. */
struct glimpse {
    struct vec3 origin, bike; /* in the world */
    int fixture_count, ray_count;
    struct fixture fixtures[GLIMPSE_FIXTURES];
    struct glimpsed_ray rays[GLIMPSE_RAYS];
};

/* The scan has its heights and labels. The bike stands at `bike` in the world, heading yaw_rad. */
void glimpse_take(struct glimpse *out, const struct scan *scan, struct vec3 bike, double yaw_rad,
                  bool vector);

/* Once out has its origin and its bike. */
KERNEL_DECLARE(void, glimpse_fixtures, (struct glimpse * out, const struct scan *scan, double yaw_rad));
