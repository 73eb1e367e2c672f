/* assist.h: what the rider needs beyond the tracks: the path, the corridor, obstacles, what is seen, and
 * alerts. */
#pragma once

#include "base/sweep.h"
#include "config/config.h"
#include "track/tracker.h"

struct assist;

/* Returns NULL when out of memory. Nothing allocates afterwards. */
struct assist *assist_create(const struct config *config);
void assist_destroy(struct assist *assist);

/* report holds the status, the ego and the tracker's tracks; the scan has all its labels and heights. Fills
 * in the rest. Standing obstacles take their ids from *next_id. */
void assist_run(struct assist *assist, const struct scan *scan, const struct candidates *candidates,
                uint32_t *next_id, struct report *report);
