#include "support/squares.h"

#include <string.h>

struct grid *squares_open(void)
{
    static struct grid grid;
    return memset(&grid, 0, sizeof grid);
}

struct cell *squares_cell(const struct grid *grid, double x, double y)
{
    const int row = grid_index((float)(y - grid->scan->origin.y), grid->squares.offset_y);
    const int column = grid_index((float)(x - grid->scan->origin.x), grid->squares.offset_x);
    const int cell = grid_cell_at(grid, row, column);
    return cell == GRID_END ? NULL : (struct cell *)&grid->cells[cell];
}

const struct clusters *squares_cluster(const struct scan *scan, bool gap_fill, struct grid **grid)
{
    static struct clusters clusters;
    *grid = squares_open();
    grid_fill(*grid, scan, 1, false);
    clusters_find(&clusters, *grid, &(struct polyline){0}, gap_fill);
    return &clusters;
}
