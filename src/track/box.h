/* box.h: sizes a track's box, and places it about the tracking point. */
#pragma once

#include "track/track.h"

/* The rectangle that holds a sighting's returns, about their mean, along a unit heading. */
struct bounds bounds_of(const struct sighting *sighting, struct vec2 forward);

/* The tracking point is at the sighting's mean. With by_sides the box rests on the sides that face the LiDAR;
 * without, it is centred on the returns. */
void box_update(struct track *track, const struct sighting *sighting, const struct scan *scan,
                const struct virtual_scan *scans, bool by_sides);
