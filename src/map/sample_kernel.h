/* sample_kernel.h: draws lots for a run of pixels. */
#pragma once

#include "base/kernel.h"
#include "map/sample.h"

enum { SAMPLE_SIDE_COLUMNS = 3 }; /* how far to each side the kernel looks for an edge */

/* range_m is the first of count pixels, a multiple of KERNEL_LANES, with SAMPLE_SIDE_COLUMNS more on each
 * side. */
KERNEL_DECLARE(float, sample_total, (const float *range_m, int stride, int count));

/* A pixel is taken, with a 1, if its weight exceeds its lot, which lies between 0 and each. */
KERNEL_DECLARE(void, sample_draw,
               (const float *range_m, int stride, int count, float each, uint32_t phase, uint8_t *taken));
