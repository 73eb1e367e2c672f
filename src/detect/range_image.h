/* range_image.h: one sweep as the virtual scan keeps it, and what its rays did near a batch of places. */
#pragma once

#include "detect/virtual_scan_kernel.h"

enum { AZIMUTH_BINS = 2048, NO_COLUMN = UINT16_MAX };

struct range_image {
    bool held;
    struct vec3 origin;
    int columns, pitch;
    float step_rad;
    isometry lidar_from_scan[SCAN_STEPS + 1];
    struct range_bin {
        uint16_t column, step; /* the step is that of lidar_from_scan */
    } at[AZIMUTH_BINS];
    LINED int16_t range[SWEEP_MAX_PIXELS + 16 * SWEEP_MAX_RINGS]; /* by ring, then firing */
};

static inline int azimuth_bin(float azimuth_rad)
{
    return (int)(azimuth_rad * (float)(AZIMUTH_BINS / (2 * M_PI)) + 2 * AZIMUTH_BINS) & (AZIMUTH_BINS - 1);
}

/* Writes the image's `columns`, and the column and the step at each azimuth. */
KERNEL_DECLARE(void, index_columns, (struct range_image * image, const struct sweep *sweep));

/* What some ray of one ring did near a place. */
enum { RAY_BEYOND = 1, RAY_AT = 2, RAY_BEFORE = 4, RAY_OWN = 8, RAY_ANSWERED = 16, RAY_CAST = 32 };

/* Each asks one ring about one place. */
struct casts {
    int count;
    LINED int ring[2 * PROBE_BATCH];                              /* -1 asks none, and gets no bits */
    float sine[2 * PROBE_BATCH];                                  /* of the ring's elevation */
    float azimuth_rad[2 * PROBE_BATCH], range_m[2 * PROBE_BATCH]; /* the azimuth of the ring's column */
    float over_m[2 * PROBE_BATCH]; /* by which the ring clears the thing there */
};

/* Writes the RAY_ bits of each. */
KERNEL_DECLARE(void, cast_rays, (const struct range_image *image, const struct casts *casts, uint8_t *rays));
