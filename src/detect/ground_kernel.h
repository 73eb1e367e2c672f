/* ground_kernel.h: the per-point work of labelling the ground, on a level polar grid about the LiDAR. */
#pragma once

#include "base/kernel.h"
#include "base/sweep.h"

/* Bins widen with the root of the range, as the rings spread: 0.9 m wide at 4 m, 4 m wide at 80 m. A patch is
 * a bin of one sector, and its number is bin * GROUND_SECTORS + sector. */
enum { GROUND_SECTORS = 96, GROUND_BINS = 48, GROUND_PATCHES = GROUND_SECTORS * GROUND_BINS };
#define GROUND_BINS_PER_ROOT_M 4.5F

/* A point lower than this is ground: it clears a kerb, with 0.1 m to spare for camber and attitude. */
#define GROUND_CLEARANCE_M 0.25F

enum { GROUND_NARROWEST_GROUP = 3, GROUND_WIDEST_GROUP = 5 };

/* A surveyed point, such that a higher one is a greater number: its z, above its radius. */
enum { GROUND_RADIUS_BITS = 14, GROUND_RADIUS_STEPS_PER_M = 64, GROUND_Z_STEPS_PER_M = 1024 };

static inline float ground_spot_z(int32_t spot)
{
    return (float)(spot >> GROUND_RADIUS_BITS) / GROUND_Z_STEPS_PER_M;
}

static inline float ground_spot_radius_m(int32_t spot)
{
    return (float)(spot & ((1 << GROUND_RADIUS_BITS) - 1)) / GROUND_RADIUS_STEPS_PER_M;
}

/* Of each group of columns only the middle one is located. */
struct ground_survey {
    int group; /* columns in each; odd, so that the survey meets first echoes too */

    /* By patch, with one more for the pixels without an echo. The lowest spot and the complement of the
     * highest are both minima, and INT32_MAX while the patch is empty. */
    LINED int32_t extremes[GROUND_PATCHES + 1][2];
    int32_t pixel[GROUND_PATCHES + 1]; /* one of its surveyed points, unless it is empty */

    /* By group and ring, as pixels go. */
    LINED float radius_m[SWEEP_MAX_PIXELS / GROUND_NARROWEST_GROUP +
                         SWEEP_MAX_RINGS]; /* level, from the scan's origin */
    uint16_t patch[SWEEP_MAX_PIXELS / GROUND_NARROWEST_GROUP + SWEEP_MAX_RINGS];
};

/* The ground in a patch: z = base + slope * radius */
struct ground_line {
    float base_z, slope;
};

/* The caller sets survey->group. */
KERNEL_DECLARE(void, ground_survey, (const struct scan *scan, struct ground_survey *survey));

/* Writes the heights, and labels every echo. There is a line for each patch, and one more. LABEL_STRAY goes
 * to the near points that have no neighbour along their ring: rain and spray, unlike a surface, answer each
 * firing from a different range. */
KERNEL_DECLARE(void, ground_classify,
               (struct scan * scan, const struct ground_survey *survey, const struct ground_line *lines));
