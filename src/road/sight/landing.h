/* landing.h: where each bin's beams would come down on the road, and whether something stands before that.
 */
#pragma once

#include "base/report.h"
#include "road/sight/tally.h"

struct landing {
    LINED float range_m[SWEEP_MAX_RINGS][SIGHT_DEGREES]; /* INFINITY for a beam that never comes down */
    /* From this range on, a beam without an echo may have met dark paint or glass instead of the road. */
    float shadow_m[SIGHT_DEGREES];
    bool upside_down; /* the rings count from the top */

    /* By degree: the cosine and sine of its azimuth, the road's normal along that and along the LiDAR's axis,
     * the LiDAR's height over the road's plane, and the drop of the road from it over the range squared. */
    LINED float cosine[SIGHT_DEGREES], sine[SIGHT_DEGREES];
    float tilt[SIGHT_DEGREES], up[SIGHT_DEGREES], height_m[SIGHT_DEGREES], crest_per_m[SIGHT_DEGREES];
};

void landing_init(struct landing *landing);

/* The road is a plane through the ground nearby, bent in each sector to fit the ground farther out. */
void landing_find(struct landing *landing, const struct tally *tally, const struct scan *scan,
                  const struct report_ego *ego, bool vector);

KERNEL_DECLARE(void, land_ring, (struct landing * landing, int ring, float cosine, float sine));

/* The rings from the lowest beam upwards, however the LiDAR hangs. */
static inline int landing_ring(const struct landing *landing, int rings, int from_below)
{
    return landing->upside_down ? rings - 1 - from_below : from_below;
}
