/* branch.h: one way on from the bike, along lines that were ridden to make the map. */
#pragma once

#include "map/lines.h"

enum { BRANCH_STEP_M = 2, BRANCH_STEPS = 140, MAX_BRANCHES = 6 };

/* The line is moved sideways to pass through the bike. */
struct branch {
    float offset_m; /* of the bike, to the left of the line as it was ridden */
    int count;      /* at least 1 */
    /* Every BRANCH_STEP_M from the bike, relative to the bike's heading, and not wrapped. */
    float heading_rad[BRANCH_STEPS];
};

/* The lines that pass within reach_m of the bike and run its way or the opposite one. Returns how many; of
 * more than MAX_BRANCHES, the newest. */
int branches_find(const struct map_place *place, double reach_m, struct branch out[MAX_BRANCHES]);

/* Between steps; along_m must lie on the branch. */
float branch_heading_rad(const struct branch *branch, double along_m);
