/* ground.h: finds the ground in a scan, on slopes and in a lean. */
#pragma once

#include "base/sweep.h"

struct ground;

/* Returns NULL when out of memory. */
struct ground *ground_create(bool vector);
void ground_destroy(struct ground *ground);

/* Writes every point's height_m, and turns LABEL_NOVEL into LABEL_GROUND or LABEL_STRAY where they apply.
 * The body's pose seeds the search; a LiDAR mounted up to 0.5 m from where the settings say is tolerated. */
void ground_label(struct ground *ground, struct pose world_from_body, struct scan *scan);
