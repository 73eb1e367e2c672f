/* rides.h: one map from any number of rides, and perhaps an older map. */
#pragma once

#include "storage/map_reader.h"
#include "tools/pillion/map/loop_closing.h"

struct mapped_ride {
    const char *name;
    struct survey survey;
    struct loop_summary loops;
    bool joined;
    int matches; /* with the map of those before it; 0 for the ride that gave the map its frame */
    double removed_share;
};

/* The rides have been surveyed, and their loops closed. Sets the rest of each. onto is NULL or the older map,
 * and is closed here. Without it, the largest group of rides that overlap is mapped, in the frame of its
 * first. Returns a map as assemble_map does. */
struct map_reader *map_rides(struct mapped_ride *rides, int count, struct map_reader *onto, bool vector,
                             const char *beside, struct pillion_error *error);
