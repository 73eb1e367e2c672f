/* place_query.h: what one scan says about where it was taken, boiled down for the search.
 *
 * Coordinates have the world's axes, so a lean is already taken out, and are about `origin`. Each list is in
 * a scattered order, so that any prefix covers the whole view. What does not fit is left out. */
#pragma once

#include "base/sweep.h"

enum {
    QUERY_RANGE_M = 45,
    QUERY_MAX_STANDING = 480,
    QUERY_MAX_CLEAR = QUERY_MAX_STANDING / 3,
    QUERY_MAX_GROUND = 256,
    QUERY_MAX_POINTS = 1536,
};

struct query_point {
    float x, y, z;
    float height_m; /* above the ground; 0 for the ground itself */
};

struct place_query {
    struct vec3 origin; /* in the world: where the bike stands */
    double yaw_rad;
    bool along_road; /* only places where the road runs the way of yaw_rad are sought; false when taken */
    int standing_count, clear_count, point_count;
    int landmark_count;                    /* standing cells that are not part of a row along the road */
    float standing[QUERY_MAX_STANDING][2]; /* seen from above: square metres where something stands */
    float clear[QUERY_MAX_CLEAR][2];       /* and those that are empty */
    struct query_point points[QUERY_MAX_POINTS]; /* one per cubic metre at most */
};

enum { QUERY_GRID = 2 * QUERY_RANGE_M + 4, QUERY_CELLS = QUERY_GRID * QUERY_GRID, QUERY_SECTORS = 360 };

/* Working space for place_query_take. */
struct query_grid {
    float low_z[QUERY_CELLS], high_z[QUERY_CELLS];
    bool standing[QUERY_CELLS], tall[QUERY_CELLS], ground[QUERY_CELLS];
    uint16_t levels[QUERY_CELLS]; /* the metres of height that hold a point */
    float xy[QUERY_CELLS][2];     /* of a standing point, or of a clear cell */
    float share[QUERY_CELLS];     /* the chance of becoming a probe */
    float seen_m[QUERY_SECTORS], blocked_m[QUERY_SECTORS];
    int ground_count;
};

/* The scan's ground is labelled. Moving and stray points are left out. yaw_rad is the bike's heading, taken
 * as a hint of the way that the road runs. */
void place_query_take(struct place_query *query, struct query_grid *grid, const struct scan *scan,
                      struct vec3 origin, double yaw_rad);

/* The same without the probes, which only a search needs. */
void place_query_take_points(struct place_query *query, struct query_grid *grid, const struct scan *scan,
                             struct vec3 origin, double yaw_rad);
