/* sample.h: picks the pixels of a sweep that are worth matching or mapping. */
#pragma once

#include "base/sweep.h"

/* From one sweep's phase to the next. */
enum { SAMPLE_PHASE_STEP = 147456 };

/* Picks about `wanted` pixels with an echo, in rising order, and returns how many: `most` at most.
 *
 * A pixel's chance grows with its range, since near surfaces are crowded with returns. It is greater on what
 * stands upright, and greater again on narrow things such as posts, which alone fix the position on an open
 * road. Unlike a voxel filter this prefers no side of a surface. Another phase gives other pixels. */
int sample_pixels(const struct sweep *sweep, int wanted, int most, uint32_t phase, bool vector, int *pixels);

/* Whether a pixel and the one above it lie on something upright. */
static inline bool sample_is_upright(float range_m, float above_m)
{
    return fabsf(above_m - range_m) < 0.02F * range_m + 0.06F;
}
