#include "tools/pillion/map/outline.h"

/* Within one square metre; a hillside that was not taken for ground rises less. */
static const float LEAST_RISE_M = 0.5F;

void outline_add(struct tile_outline *outline, const struct cell *cell)
{
    if (cell->count == 0)
        return;
    const unsigned x = (unsigned)floor_int(cell->x + 0.5F), y = (unsigned)floor_int(cell->y + 0.5F);
    struct outline_column *column = &outline->columns[y % TILE_M][x % TILE_M];
    column->low_z = column->seen ? min_float(column->low_z, cell->z) : cell->z;
    column->high_z = column->seen ? max_float(column->high_z, cell->z) : cell->z;
    column->seen = true;
    column->standing |= cell_stands(cell);
}

void outline_write(const struct tile_outline *outline, struct map_tile *tile)
{
    for (int y = 0; y < TILE_M; y++) {
        tile->outline[y] = 0;
        for (int x = 0; x < TILE_M; x++) {
            const struct outline_column *column = &outline->columns[y][x];
            tile->outline[y] |= (uint32_t)(column->standing && column->high_z - column->low_z > LEAST_RISE_M)
                                << x;
        }
    }
}
