/* coasting.h: what becomes of a track that a sweep did not show. */
#pragma once

#include "track/track.h"

/* The track has been predicted to the newest of the scans. `before` is the bike as it was dt_s ago. */
void coast(struct track *track, const struct virtual_scan *scans, const struct report_ego *ego,
           const struct report_ego *before, float dt_s);
