/* traffic_trail.h: where vehicles have lately driven ahead of the bike, and which way. In open country, and
 * from a lean, that is often all that shows how the road goes on. */
#pragma once

#include "road/roadside_edges.h"

enum { TRAIL_MAX_EDGES = 128 };

/* Starts zeroed. When it is full, the oldest edge gives way. */
struct traffic_trail {
    struct frame2 pose;
    int count;
    struct edge edge[TRAIL_MAX_EDGES]; /* in the bike frame of the last report, the oldest first */
};

/* Reads the report's ego and tracks. */
void traffic_trail_update(struct traffic_trail *trail, const struct report *report);
