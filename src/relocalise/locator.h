/* locator.h: finds the bike on the prior map, keeps the tiles around it, and lets go when the map no longer
 * fits. */
#pragma once

#include "base/report.h"
#include "ego/ego.h"
#include "map/lines.h"

struct locator;
struct map_source;

/* Borrows source, which is NULL without a map. Returns NULL when out of memory. */
struct locator *locator_create(const struct map_source *source, bool vector);
void locator_destroy(struct locator *locator);

/* NULL while off the map. */
const struct map_link *locator_link(const struct locator *locator);

/* Where the latest report put the bike among the ridden lines; NULL if it was not on the map. */
const struct map_place *locator_place(const struct locator *locator);

/* Takes note of the sweep's pose and of out's ego.speed_sd, sets out's ego.on_map and ego.map, and adds the
 * map's faults to its status.
 */
void locator_report(struct locator *locator, const struct ego_state *ego, struct report *out);

/* Then does a bounded slice of the search, or of keeping tiles. The scan's ground and movers are labelled. */
void locator_work(struct locator *locator, const struct scan *scan, const struct ego_state *ego);
