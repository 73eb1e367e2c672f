/* road.h: the road stage: what can be seen, the bike's path, and the corridor. */
#pragma once

#include "base/sweep.h"
#include "config/alert_settings.h"
#include "road/lane.h"
#include "road/sight.h"

struct road_settings {
    struct corridor_settings corridor;
    struct sight_settings sight;
};

struct road;

/* Returns NULL when out of memory. Nothing allocates afterwards. */
struct road *road_create(const struct road_settings *settings);
void road_destroy(struct road *road);

/* report holds the status, the ego and the tracker's tracks; the scan has all its labels and heights; place
 * is NULL off the map. Fills in the rest, but for the alerts. */
void road_run(struct road *road, const struct scan *scan, const struct map_place *place,
              struct report *report);

/* That of the last run. */
const struct lane *road_lane(const struct road *road);
