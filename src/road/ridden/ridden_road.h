/* ridden_road.h: the road ahead, as the map's ridden lines know it. docs/maps.md has the model. */
#pragma once

#include "road/ridden/bends.h"
#include "road/road_shape.h"

/* road is what the sweep alone suggests, and is drawn to the lines as far as the bike seems to follow them.
 * bends gets those that no likely branch
 * avoids. place may be NULL; then, or with no line near, road stays as it is and there are no bends. */
void ridden_road_apply(const struct map_place *place, double speed_mps, struct road_shape *road,
                       struct bends *bends);
