/* ground_kernel.h: the per-point work of labelling the ground, on a level polar grid about the LiDAR. */
#pragma once

#include "base/kernel.h"
#include "base/sweep.h"

/* Bins widen with the root of the range, as the rings spread: 0.9 m wide at 4 m, 4 m wide at 80 m. */
enum { GROUND_SECTORS = 96, GROUND_BINS = 48, GROUND_PATCHES = GROUND_SECTORS * GROUND_BINS };
#define GROUND_BINS_PER_ROOT_M 4.5F

/* A point lower than this is ground: it clears a kerb, with 0.1 m to spare for camber and attitude. */
#define GROUND_CLEARANCE_M 0.25F

enum { GROUND_NARROWEST_GROUP = 3, GROUND_WIDEST_GROUP = 5 };

/* A surveyed point, such that a higher one is a greater number: its z, above its radius. */
enum { GROUND_RADIUS_BITS = 14 };
#define GROUND_RADIUS_STEP_M 0x1p-6F
#define GROUND_Z_STEP_M 0x1p-10F

static inline float ground_spot_z(int32_t spot)
{
    return (float)(spot >> GROUND_RADIUS_BITS) * GROUND_Z_STEP_M;
}

static inline float ground_spot_radius_m(int32_t spot)
{
    return (float)(spot & ((1 << GROUND_RADIUS_BITS) - 1)) * GROUND_RADIUS_STEP_M;
}

/* Empty while its lowest spot is above its highest. */
struct ground_patch {
    int32_t lowest, highest;
};

/* Of each group of columns only the middle one is located. The arrays go by group and ring, as pixels do. */
struct ground_survey {
    int group; /* columns in each; odd, so that the survey meets first echoes too */
    struct ground_patch patches[GROUND_PATCHES + 1];
    float radius_m[SWEEP_MAX_PIXELS / GROUND_NARROWEST_GROUP +
                   SWEEP_MAX_RINGS]; /* level, from the scan's origin */
    /* sector * GROUND_BINS + bin; GROUND_PATCHES without an echo */
    uint16_t patch[SWEEP_MAX_PIXELS / GROUND_NARROWEST_GROUP + SWEEP_MAX_RINGS];
};

/* The ground in a patch: z = base + slope * radius */
struct ground_line {
    float base_z, slope;
};

static inline int ground_surveyed_column(const struct ground_survey *survey, const struct sweep *sweep,
                                         int groups_first)
{
    return min_int(groups_first + survey->group / 2, sweep->columns - 1);
}

/* The caller sets survey->group. */
KERNEL_DECLARE(void, ground_survey, (const struct scan *scan, struct ground_survey *survey));

/* Writes the heights, and labels the low points. There is a line for each patch, and one more. Labels
 * LABEL_STRAY the near points that have no neighbour along their ring: rain and spray, unlike a surface,
 * answer each firing from a different range. */
KERNEL_DECLARE(void, ground_classify,
               (struct scan * scan, const struct ground_survey *survey, const struct ground_line *lines));
