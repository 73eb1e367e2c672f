/* outline.h: gathers a tile's cells into the outline that the search reads. */
#pragma once

#include "map/index.h"
#include "tools/pillion/map/cell_cloud.h"

/* All zeros is empty. */
struct tile_outline {
    struct outline_column {
        bool seen, standing;
        float low_z, high_z;
    } columns[TILE_M][TILE_M];
};

/* Above kerbs and grass, and up to the crowns of trees, which are all that a lean shows on its outer side. */
static inline bool cell_stands(const struct cell *cell)
{
    return cell->count > 0 && cell->height_m > 0.65F && cell->height_m < 8;
}

/* The cell's origin is that of this tile or of any other. */
void outline_add(struct tile_outline *outline, const struct cell *cell);

void outline_write(const struct tile_outline *outline, struct map_tile *tile);
