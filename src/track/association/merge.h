/* merge.h: ends the tracks that follow a part of another's body. */
#pragma once

#include "track/track.h"

/* Of two tracks on one body, the one with more returns goes on, under the older id. count is at most
 * MAX_TRACKS. */
void merge_tracks(struct track *tracks, int count, const struct virtual_scan *scans);
