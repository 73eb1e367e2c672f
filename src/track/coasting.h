/* coasting.h: carries on a track that this sweep did not see. */
#pragma once

#include "base/report.h"
#include "track/track.h"

/* ego is of this sweep, and before of the last. */
void coast(struct track *track, const struct virtual_scan *scans, const struct report_ego *ego,
           const struct report_ego *before, float dt_s);
