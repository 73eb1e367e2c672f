/* cloud_ground.h: finds the ground in one tile of a cloud, which has no rays or path to tell where it is. */
#pragma once

#include "map/index.h"
#include "tools/pillion/map/cell_cloud.h"

enum { TILE_COLUMNS = TILE_M * TILE_M };

/* Of a cell about the tile's origin: the square metre that it lies over. */
static inline int cell_column(const struct cell *cell)
{
    return floor_int(cell->y + 0.5F) * TILE_M + floor_int(cell->x + 0.5F);
}

/* Sets each cell's height, and removes what lies under the ground. */
void cloud_ground_label(struct cell_cloud *cloud);
