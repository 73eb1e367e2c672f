/* obstacles.h: follows what stands in the bike's path from sweep to sweep, and lists it among the tracks. */
#pragma once

#include "road/obstacle_search.h"
#include "track/tracker.h"

enum { MAX_OBSTACLES = 16 };

struct obstacle {
    uint32_t id;                    /* 0 until it has stood still for long enough */
    struct obstacle_sighting shape; /* in the bike frame of the last sweep */
    vec2s first_face;               /* where it was when `seen` began to count */
    float first_width_m;
    int seen, missed; /* sweeps */
};

/* Starts zeroed. With the table full, new obstacles wait for a place. */
struct obstacles {
    struct frame2 pose;
    int count;
    struct obstacle obstacle[MAX_OBSTACLES];
};

/* Appends to the report's tracks those obstacles that none of them covers. One that a candidate covers gets
 * its velocity across the path. When the report is full they replace its last tracks, and `overload` is
 * raised. */
void obstacles_update(struct obstacles *obstacles, const struct obstacle_search *search,
                      const struct candidates *candidates, uint32_t *next_id, struct report *report);
