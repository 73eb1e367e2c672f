/* corridor.h: paper 2's travelable area, searched along the bike's curved path instead of dead ahead. */
#pragma once

#include "road/roadside.h"

enum { CORRIDOR_BEHIND = 15, CORRIDOR_STATIONS = 46 };
#define CORRIDOR_STEP_M 2.0F

/* Station i lies (i - CORRIDOR_BEHIND) steps along the route. */
struct corridor {
    int first, last;                     /* the stations that it covers */
    bool closed[2];                      /* whether roadside ends it behind, and ahead */
    float reach_m[2][CORRIDOR_STATIONS]; /* to the left and to the right, both positive */
};

/* Where nothing bounds a side, it reaches reach_m. */
void corridor_search(struct corridor *corridor, const struct roadside *roadside, const struct route *route,
                     float reach_m);

/* Beyond an end that is open, the corridor carries on at its last width. */
bool corridor_contains(const struct corridor *corridor, const struct route *route, vec2s point);

/* Both lines have a point for each station, so that points of the same index face each other. */
void corridor_draw(const struct corridor *corridor, const struct route *route, struct pillion_line *left,
                   struct pillion_line *right);
