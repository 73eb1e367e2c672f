/* cloud_fill.h: makes surfaces whole again in a cloud that other software has thinned. */
#pragma once

#include "tools/pillion/map/cell_cloud.h"

/* The cloud is one tile. If its points lie farther apart than its cells, a point is put halfway between each
 * two neighbours, which on a wall, a road or a pole is on that too. Returns false when out of memory. */
bool cloud_fill(struct cell_cloud *cloud);
