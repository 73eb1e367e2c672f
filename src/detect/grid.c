#include "detect/grid.h"

#include <float.h>

#include "detect/grid_kernel.h"
#include "detect/static_map.h"

#define CLEAR_GAP_M 0.25F /* beside that between two rings */
enum {
    LEAST_REACH_M = 15, /* a disc this wide has fewer squares than the table has cells */
    WHOLE_REACH_M = 70, /* the sensor's range: a grid that reaches less far leaves something out */
    CLOSE_RINGS_M = 12, /* within it, an HDL-32E's lie less than a square apart on a wall */
    LOWEST_ROOF_M = 2,  /* that a rider can pass under */
    REGAINED_M = 2,     /* of reach, in each sweep that leaves room */
};
#define DRAWN_IN 0.6F /* of the reach, which leaves about a third of the area */

/* The next cell, which takes over the memory in a square's word. */
static inline struct cell *open_cell(struct grid *grid, int row, int column, uint32_t word)
{
    int idle;
    struct square square = squares_unpack(&grid->squares, word, &idle);
    square.history = (uint16_t)((unsigned)square.history << min_int(idle, 16));
    static_map_predict(&square, idle);
    square_set_flip(&grid->opened, row, column);
    struct cell *cell = &grid->cells[grid->cell_count++];
    *cell = (struct cell){.low_m = FLT_MAX,
                          .probe = GRID_NO_PROBE,
                          .eave_m = FLT_MAX,
                          .first_point = GRID_END,
                          .row = (int16_t)row,
                          .column = (int16_t)column,
                          .contact = GRID_END,
                          .filled_from = GRID_END,
                          .square = square,
                          .returned = idle > 2};
    return cell;
}

static void close_cells(struct grid *grid)
{
    for (const struct cell *cell = grid->cells; cell < grid->cells + grid->cell_count; cell++) {
        grid->squares.words[squares_word(&grid->squares, cell->row, cell->column)] =
            squares_pack(&grid->squares, cell->square);
        square_set_wipe(&grid->opened, cell->row, cell->column);
    }
    grid->cell_count = grid->point_count = grid->overhead.count = 0;
}

void grid_fill_square(struct grid *grid, int row, int column, int like)
{
    uint32_t *word = &grid->squares.words[squares_word(&grid->squares, row, column)];
    if (*word & SQUARE_OPEN || grid->cell_count >= GRID_MAX_CELLS * 3 / 4)
        return;
    struct cell *cell = open_cell(grid, row, column, *word);
    *word = SQUARE_OPEN | (uint32_t)(cell - grid->cells);
    cell->probe = 0;
    cell->filled_from = (int16_t)like;
    cell->low_m = grid->cells[like].low_m;
    cell->high_m = cell->top_m = grid->cells[like].high_m;
}

/* Returns false if the cells ran out. */
static bool add_sweep(struct grid *grid, bool vector)
{
    struct grid_batch batch;
    for (int column = 0; column < grid->scan->sweep->columns;) {
        if (grid->cell_count + GRID_BATCH > GRID_MAX_CELLS)
            return false;
        column = KERNEL_PICK(vector, grid_take)(grid, column, &batch);
        for (int i = 0; i < batch.first_count; i++)
            open_cell(grid, grid_index(batch.y[batch.first[i]], grid->squares.offset_y),
                      grid_index(batch.x[batch.first[i]], grid->squares.offset_x), batch.was[i]);
        KERNEL_PICK(vector, grid_add)(grid, &batch);
    }
    return true;
}

static void finish_cell(struct cell *cell)
{
    const float share = 1 / max_float(cell->weight, 1);
    cell->x *= share;
    cell->y *= share;
    cell->time_s *= share;
    cell->points = (uint16_t)min_float(cell->weight, UINT16_MAX);
    cell->high_m = fabsf(cell->high_m);
    cell->top_m = fabsf(cell->top_m);
    cell->probe &= (1 << GRID_PIXEL_BITS) - 1;
}

/* What hangs over a thing, clear of it, is a branch or a roof. gap_rad lies between two rings. */
static void part_from_overhead(struct cell *cell, const struct sweep *sweep, float gap_rad)
{
    const int probe = cell->probe * (cell->eave_m < FLT_MAX); /* few need it, and a branch would be a guess */
    const float reach_m = cell->high_m + CLEAR_GAP_M + gap_rad * sweep->range_m[probe];
    const float tops_m[] = {cell->high_m, cell->top_m};
    cell->top_m = tops_m[(cell->eave_m < reach_m) | !cell->points];
}

/* Nearby the rings are so close that any road user shows more of itself lower down. What does not is the roof
 * of a car park, whose rings would join its pillars into one body. */
static void clear_low_roof(struct cell *cell)
{
    const bool near = cell->x * cell->x + cell->y * cell->y < CLOSE_RINGS_M * CLOSE_RINGS_M;
    cell->points *= !(near & (cell->low_m > LOWEST_ROOF_M));
}

void grid_fill(struct grid *grid, const struct scan *scan, int ticks, bool vector)
{
    if (grid->cell_count < GRID_MAX_CELLS * 7 / 8)
        grid->reach_m =
            grid->reach_m > 0 ? min_float(grid->reach_m + REGAINED_M, GRID_FULL_REACH_M) : GRID_FULL_REACH_M;
    close_cells(grid);
    grid->scan = scan;
    neighbours_find(&grid->neighbours, scan);
    squares_advance(&grid->squares, scan->origin, ticks);
    /* A full table would drop the end of the sweep, near cars too; so the reach is drawn in until all fits.
     */
    while (!add_sweep(grid, vector) && grid->reach_m > LEAST_REACH_M) {
        close_cells(grid);
        grid->reach_m = DRAWN_IN * min_float(grid->reach_m, GRID_REACH_M);
    }
    KERNEL_PICK(vector, grid_add_overhead)(grid);
    const float gap_rad = ring_gap_rad(scan->sweep, scan->sweep->rings * 3 / 4);
    for (struct cell *cell = grid->cells; cell < grid->cells + grid->cell_count; cell++) {
        finish_cell(cell);
        part_from_overhead(cell, scan->sweep, gap_rad);
        clear_low_roof(cell);
    }
    grid->overflowed = grid->reach_m < WHOLE_REACH_M;
}
