#include "detect/spray.h"

static int strays_around(const struct grid *grid, const struct cell *cell)
{
    int strays = 0;
    for (int down = -1; down <= 1; down++) {
        for (int right = -1; right <= 1; right++) {
            const int other = grid_cell_at(grid, cell->row + down, cell->column + right);
            strays += other == GRID_END ? 0 : grid->cells[other].strays;
        }
    }
    return strays;
}

void spray_clear(struct grid *grid)
{
    for (struct cell *cell = grid->cells; cell < grid->cells + grid->cell_count; cell++)
        if (cell->strays && 2 * cell->strays >= cell->points && cell->points && !cell->fixed &&
            strays_around(grid, cell) >= 3 * cell->points + 2)
            cell->points = 0;
}
