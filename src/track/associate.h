/* associate.h: decides which track each cell belongs to.
 *
 * Tracks and clusters are paired by optimal global nearest neighbour, road users before candidates. Then come
 * paper 1's rules: a track whose object has split takes the fragments within its box, and a cluster in which
 * objects have merged is shared out, cell by cell, among their boxes. */
#pragma once

#include "config/detect_settings.h"
#include "detect/detector.h"
#include "track/track.h"

struct associator;

enum { MAX_REMAINDERS = 64 };

struct claims {
    int remainder_count;
    struct cluster
        remainders[MAX_REMAINDERS]; /* what the tracks left of their clusters; listed in next_cell */
    int16_t first_cell[MAX_TRACKS]; /* GRID_END for a track that got nothing; the list goes on through
                                       next_cell */
    int16_t next_cell[GRID_MAX_CELLS];
    int16_t track_of_cluster[MAX_CLUSTERS]; /* NO_TRACK for a cluster that is left over */
    int16_t cluster_of_track[MAX_TRACKS];   /* its main one; -1 without, or when that is shared */
};

/* Returns NULL when out of memory. */
struct associator *associator_create(const struct track_settings *settings);
void associator_destroy(struct associator *associator);

/* The tracks are predicted to the sweep's end. The result lasts until the next call. */
const struct claims *associate(struct associator *associator, const struct track *tracks, int count,
                               const struct detections *detections);
