/* associate.h: gives the grid's cells to tracks.
 *
 * A track whose place is well known takes the cells that lie on its body, static or not, and what adjoins
 * them as far as a body can reach. So a cluster may be shared out, and several may make one track. The other
 * tracks are paired with the clusters that remain, by the optimal assignment. */
#pragma once

#include "config/detect_settings.h"
#include "detect/detector.h"
#include "track/track.h"

struct associator;

struct claims {
    int16_t first_cell[MAX_TRACKS]; /* GRID_END for a track that was not seen */
    int16_t contact_cells[MAX_TRACKS];
    int16_t parted_cell[MAX_TRACKS]; /* begins the cells of a second body that it held, or is GRID_END */
    int16_t next_cell[GRID_MAX_CELLS];
    int free_count;
    struct cluster free[MAX_CLUSTERS]; /* that no track has; past the capacity some are left out */
};

/* Returns NULL when out of memory. */
struct associator *associator_create(const struct track_settings *settings);
void associator_destroy(struct associator *associator);

/* The tracks are predicted to the sweep's end. The result lasts until the next call. */
const struct claims *associate(struct associator *associator, const struct track *tracks, int count,
                               const struct detections *detections);
