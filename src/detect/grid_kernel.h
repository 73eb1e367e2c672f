/* grid_kernel.h: the per-point work of filling the elevation grid, a batch at a time. */
#pragma once

#include "base/kernel.h"
#include "detect/grid.h"

/* Points that stand, within the grid's reach and under its headroom; and strays under its ceiling. */
struct grid_batch {
    int count;
    LINED int32_t pixel[GRID_BATCH]; /* its complement for a stray */
    float x[GRID_BATCH], y[GRID_BATCH], height_m[GRID_BATCH], time_s[GRID_BATCH];
    int32_t cell[GRID_BATCH];
    int first_count, first[GRID_BATCH]; /* the points that opened their square */
    uint32_t was[GRID_BATCH];           /* the words that those squares had */
};

/* Takes whole columns, from `column` on, and returns the next. Numbers the cells that they will need, from
 * grid->cell_count on, and writes those numbers to their squares. Lists the points overhead in the grid. */
KERNEL_DECLARE(int, grid_take, (struct grid * grid, int column, struct grid_batch *batch));

/* Once those cells have been made. */
KERNEL_DECLARE(void, grid_add, (struct grid * grid, const struct grid_batch *batch));

/* Once the whole sweep has been taken: gives each point overhead to the cell under it, if there is one. */
KERNEL_DECLARE(void, grid_add_overhead, (struct grid * grid));

/* While points are added, a cell holds sums in place of means, and minima: so high_m and top_m are negated,
 * and `probe` is a pixel under its distance from the best height. As bits, that is a positive float too. */
enum { GRID_PIXEL_BITS = 19, GRID_NO_PROBE = 0x7F000000 };
_Static_assert(SWEEP_MAX_PIXELS <= 1 << GRID_PIXEL_BITS, "a pixel fits");
