#include "detect/grid.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "detect/static_map.h"

/* Bodywork and hips: above the gap under a car and below its windows. */
#define BEST_PROBE_HEIGHT_M 0.75F
#define LEAST_REACH_M 15.0F /* a disc this wide has fewer squares than the table has cells */

static int on_torus(int64_t index)
{
    return (int)((index % GRID_SIDE + GRID_SIDE) % GRID_SIDE);
}

/* Wipes the strips that have left one side of the window and are about to come in at the other. */
static void scroll(struct grid *grid, struct vec3 origin)
{
    const double x = origin.x / GRID_PITCH_M, y = origin.y / GRID_PITCH_M;
    const int64_t column = (int64_t)floor(x), row = (int64_t)floor(y);
    const int64_t first_row = row < grid->row ? row : grid->row;
    const int64_t first_column = column < grid->column ? column : grid->column;
    const int rows = (int)fmin((double)llabs(row - grid->row), GRID_SIDE);
    const int columns = (int)fmin((double)llabs(column - grid->column), GRID_SIDE);
    for (int i = 0; i < rows; i++)
        memset(&grid->squares[on_torus(first_row + i + GRID_SIDE / 2) * GRID_SIDE], 0,
               GRID_SIDE * sizeof(struct square));
    const int seam = on_torus(first_column + GRID_SIDE / 2);
    for (int j = 0; columns && j < GRID_SIDE; j++)
        for (int i = 0; i < columns; i++)
            grid->squares[j * GRID_SIDE + grid_wrap(seam + i)] = (struct square){0};
    grid->column = column;
    grid->row = row;
    grid->offset =
        (struct grid_offset){(float)(on_torus(column) + x - floor(x)), (float)(on_torus(row) + y - floor(y))};
}

static struct cell *open_cell(struct grid *grid, int key)
{
    struct square *square = &grid->squares[key];
    const uint16_t idle = (uint16_t)(grid->tick - square->tick);
    square->history = idle < 16 ? (uint16_t)(square->history << idle) : 0;
    static_map_predict(square, idle);
    square->tick = grid->tick;
    square->cell = (uint16_t)grid->cell_count;
    struct cell *cell = &grid->cells[grid->cell_count++];
    *cell = (struct cell){.key = key,
                          .first_point = GRID_END,
                          .low_m = FLT_MAX,
                          .contact = GRID_END,
                          .filled_from = GRID_END,
                          .returned = idle > 2};
    return cell;
}

void grid_fill_square(struct grid *grid, int key, int like)
{
    if (grid_cell_at(grid, key) != GRID_END || grid->cell_count >= GRID_MAX_CELLS * 3 / 4)
        return;
    struct cell *cell = open_cell(grid, key);
    cell->filled_from = (int16_t)like;
    cell->low_m = grid->cells[like].low_m;
    cell->high_m = cell->top_m = grid->cells[like].high_m;
}

static void add_point(struct grid *grid, struct cell *cell, int point, float time_s)
{
    const struct scan *scan = grid->scan;
    const float height_m = scan->height_m[point];
    grid->next_point[point] = cell->first_point;
    cell->first_point = point;
    if (scan->label[point] == LABEL_STRAY) {
        cell->strays += cell->strays < UINT16_MAX;
        return;
    }
    cell->top_m = max_float(cell->top_m, height_m);
    if (height_m > GRID_HEADROOM_M || cell->points == UINT16_MAX)
        return;
    if (!cell->points ||
        fabsf(height_m - BEST_PROBE_HEIGHT_M) < fabsf(scan->height_m[cell->probe] - BEST_PROBE_HEIGHT_M))
        cell->probe = point;
    cell->points++;
    cell->mapped += scan->label[point] == LABEL_MAP;
    cell->x += scan->x[point];
    cell->y += scan->y[point];
    cell->time_s += time_s;
    cell->low_m = min_float(cell->low_m, height_m);
    cell->high_m = max_float(cell->high_m, height_m);
}

enum { BATCH_COLUMNS = 32 };

/* The squares are fetched for a batch at once, so that their cache misses overlap. */
static void add_columns(struct grid *grid, int first, int end)
{
    const struct sweep *sweep = grid->scan->sweep;
    const float reach_m = grid->reach_m, length_s = (float)seconds(sweep->end_ns - sweep->start_ns);
    int wanted[BATCH_COLUMNS * SWEEP_MAX_RINGS], count = 0;
    uint16_t columns[BATCH_COLUMNS * SWEEP_MAX_RINGS];
    for (int column = first; column < end; column++)
        for (int eight = column * sweep->stride; eight < (column + 1) * sweep->stride; eight += 8) {
            const int32_t *k = grid->keys + eight;
            if ((k[0] & k[1] & k[2] & k[3] & k[4] & k[5] & k[6] & k[7]) < 0)
                continue;
            for (int i = 0; i < 8; i++) {
                wanted[count] = eight + i;
                columns[count] = (uint16_t)column;
                count += k[i] >= 0;
            }
        }
    for (int i = 0; i < count; i++)
        __builtin_prefetch(&grid->squares[grid->keys[wanted[i]]]);
    for (int i = 0; i < count; i++) {
        if (sweep->range_m[wanted[i]] >= reach_m)
            continue;
        const float time_s = sweep->time_s[columns[i]] - length_s;
        const int key = grid->keys[wanted[i]], known = grid_cell_at(grid, key);
        if (known != GRID_END)
            add_point(grid, &grid->cells[known], wanted[i], time_s);
        else if (grid->cell_count < GRID_MAX_CELLS)
            add_point(grid, open_cell(grid, key), wanted[i], time_s);
    }
}

static void add_sweep(struct grid *grid)
{
    const int columns = grid->scan->sweep->columns;
    grid->cell_count = 0;
    for (int column = 0; column < columns; column += BATCH_COLUMNS)
        add_columns(grid, column, min_int(column + BATCH_COLUMNS, columns));
}

void grid_fill(struct grid *grid, const struct scan *scan, int ticks, bool vector)
{
    if (grid->cell_count < GRID_MAX_CELLS * 7 / 8)
        grid->reach_m = grid->reach_m > 0 ? min_float(grid->reach_m + 2, 2 * GRID_REACH_M) : 2 * GRID_REACH_M;

    grid->scan = scan;
    grid->tick = (uint16_t)(grid->tick + ticks);
    scroll(grid, scan->origin);
    KERNEL_PICK(vector, grid_keys)(scan, sweep_pixels(scan->sweep), grid->offset, grid->keys);
    /* A full table would drop the end of the sweep, near cars too; so the reach is drawn in until all fits.
     */
    for (add_sweep(grid); grid->cell_count == GRID_MAX_CELLS && grid->reach_m > LEAST_REACH_M;
         add_sweep(grid))
        grid->reach_m = 0.6F * min_float(grid->reach_m, GRID_REACH_M);
    for (struct cell *cell = grid->cells; cell < grid->cells + grid->cell_count; cell++) {
        const float share = 1.0F / (float)max_int(cell->points, 1);
        cell->x *= share;
        cell->y *= share;
        cell->time_s *= share;
    }
    grid->overflowed = grid->cell_count == GRID_MAX_CELLS || grid->reach_m < 70;
}
