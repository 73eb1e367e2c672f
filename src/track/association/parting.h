/* parting.h: tells two bodies from one. */
#pragma once

#include "detect/detector.h"
#include "track/association/gate.h"

/* No vehicle lets a ray through between its sills and its windows, so one that passes there, at a place
 * between two groups of returns, shows that they are not one. ground_z is the level of the ground there. */
bool parted_at(const struct virtual_scan *scans, struct vec2 place, float ground_z);

/* If a track's cells are of two bodies, cuts their list in two: *first_cell then begins the larger, and the
 * other's first cell is returned. Else returns GRID_END. */
int parting_split(const struct track *track, const struct gate *gate, const struct detections *detections,
                  int16_t *next_cell, int16_t *first_cell);
