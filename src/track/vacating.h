/* vacating.h: evidence from the places that an object has left: Liu's motion evidence behind a vehicle.
 */
#pragma once

#include "track/track.h"

struct vacancy {
    float left;   /* how many of its old places are now seen empty */
    float stayed; /* the share still occupied, of those that it should have cleared by now */
};

/* Picks a few cells from a list, the rearmost among them. */
struct footprint footprint_of(const struct grid *grid, const int16_t *next_cell, int first_cell,
                              struct vec2 forward);

/* For a new scan whose origin has moved by `shift`. */
void footprint_rebase(struct footprint *footprint, struct vec3 shift);

/* Looks at the track's trail in the newest sweep. */
struct vacancy vacating_test(const struct track *track, const struct virtual_scan *scans);
