/* road.h: the road stage: what can be seen, the bike's path, the corridor, and what stands in the way. */
#pragma once

#include "base/sweep.h"
#include "config/alert_settings.h"
#include "road/lane.h"
#include "road/sight.h"
#include "track/tracker.h"

struct road_settings {
    struct corridor_settings corridor;
    struct sight_settings sight;
    double obstacle_half_width_m; /* of the strip along the path in which obstacles are listed */
};

struct road;

/* Returns NULL when out of memory. Nothing allocates afterwards. */
struct road *road_create(const struct road_settings *settings);
void road_destroy(struct road *road);

/* report holds the status, the ego and the tracker's tracks; the scan has all its labels and heights; place
 * is NULL off the map. Fills in the rest, but for the alerts. Standing obstacles take their ids from
 * *next_id. */
void road_run(struct road *road, const struct scan *scan, const struct map_place *place,
              const struct candidates *candidates, uint32_t *next_id, struct report *report);

/* That of the last run. */
const struct lane *road_lane(const struct road *road);
