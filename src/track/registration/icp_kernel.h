/* icp_kernel.h: the search for each return's nearest point of an outline. */
#pragma once

#include <stdint.h>

#include "base/kernel.h"

enum { ICP_RETURNS = 48, OUTLINE_POINTS = 128 };

/* In the search, a difference in height counts this many times. */
#define ICP_HEIGHT_WEIGHT 2

struct icp_returns {
    int count;
    float x[ICP_RETURNS], y[ICP_RETURNS], height_m[ICP_RETURNS];
};

/* A body's surface as it has been seen, about its tracking point, along the scan frame's axes. Points are in
 * the order in which they were last met, and the stalest make room. Starts as zeros. */
struct outline {
    int count, newest; /* the latest sighting gave the first so many */
    float x[OUTLINE_POINTS], y[OUTLINE_POINTS], height_m[OUTLINE_POINTS];
    uint8_t hits[OUTLINE_POINTS], idle[OUTLINE_POINTS]; /* sightings that have met it, and since the last */
};

/* The outline is not empty. The returns are zeros past their count. */
KERNEL_DECLARE(void, icp_nearest,
               (const struct outline *outline, const struct icp_returns *returns,
                int32_t nearest[ICP_RETURNS]));
