/* ground_patches.h: what the survey found in each patch, and the ground that follows from it. All is in the
 * scan frame. */
#pragma once

#include "detect/ground_kernel.h"

#define GROUND_STEEPEST_SLOPE 0.25F /* of any road */
#define GROUND_STEEPEST_BANK 0.6F   /* of loose earth */
#define GROUND_HILL_RISE_M \
    0.15F /* by which the same ring on a hillside may differ from one patch to the next */

/* A patch's foot is its lowest point, and the candidate for the ground. */
struct ground_patches {
    LINED float foot_m[GROUND_PATCHES]; /* its radius; -1 in an empty patch */
    float foot_z[GROUND_PATCHES];
    float flat_z[GROUND_PATCHES]; /* foot_z if the patch holds nothing upright, else INFINITY */
    /* -1 if the patch is one slope with the one before it, else 0. A further bin follows the last. */
    int32_t ramp[GROUND_PATCHES + GROUND_SECTORS];
};

KERNEL_DECLARE(void, ground_describe, (const struct ground_survey *survey, struct ground_patches *patches));

/* z = base + slope . (x, y) */
struct ground_plane {
    double base_z, slope_x, slope_y;
};

/* The unit vector along the middle of each sector. */
struct ground_sectors {
    LINED float x[GROUND_SECTORS], y[GROUND_SECTORS];
};

/* One step of a robust fit to the flat patches near the bike that lie within gate_m of the plane. That is
 * also a weak prior, which decides what a lean leaves unseen. */
KERNEL_DECLARE(struct ground_plane, ground_refit,
               (const struct ground_patches *patches, const struct ground_sectors *sectors,
                struct ground_plane plane, float gate_m));

/* What following the sectors goes by. */
struct ground_clues {
    const struct sweep *sweep;
    const struct ground_survey *survey;
    const struct ground_patches *patches;
    const struct ground_sectors *sectors;
    struct ground_plane near;
};

/* Follows each sector outwards for as long as its feet continue the surface, and writes a line for each
 * patch. */
KERNEL_DECLARE(void, ground_follow, (const struct ground_clues *clues, struct ground_line *lines));
