/* neighbours.h: the pixels beside and above a pixel. A second echo takes a column of its own, and on some
 * LiDARs the lasers of one firing point degrees apart, so neither is simply the next pixel. */
#pragma once

#include <float.h>

#include "base/sweep.h"
#include "base/units.h"

struct neighbours {
    int firing;                /* the step in pixels from one firing to the next */
    int leftward;              /* the same, with the sign that turns left as seen from above */
    int lead[SWEEP_MAX_RINGS]; /* by how many pixels each ring points ahead of its column */
};

void neighbours_find(struct neighbours *neighbours, const struct scan *scan);

/* The pixel in the same direction, so many rings up; or -1. */
static inline int neighbour_above(const struct neighbours *neighbours, const struct sweep *sweep, int pixel,
                                  int rings)
{
    const int ring = pixel % sweep->stride;
    if (ring + rings < 0 || ring + rings >= sweep->rings)
        return -1;
    const int other = pixel + rings + neighbours->lead[ring] - neighbours->lead[ring + rings];
    return other >= 0 && other < sweep_pixels(sweep) ? other : -1;
}

/* From a ring to the next one up. Never 0. */
static inline float ring_gap_rad(const struct sweep *sweep, int ring)
{
    const int next = clamp_int(sweep->rings - 1, 0, ring + 1);
    return max_float(sweep->elevation_rad[next] - sweep->elevation_rad[max_int(next - 1, 0)], FLT_EPSILON);
}

/* Whether a pixel, which may lie outside the sweep, holds a return that is not ground. */
static inline bool scan_stands(const struct scan *scan, int pixel)
{
    return pixel >= 0 && pixel < sweep_pixels(scan->sweep) && scan->label[pixel] != LABEL_NONE &&
           scan->label[pixel] != LABEL_GROUND;
}
