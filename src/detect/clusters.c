#include "detect/clusters.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "detect/fast_math.h"

enum { MOST_GAP_SQUARES = 3, TOUCHING_SQUARES = 2, TILE_M = 3, TILES = 64 };
enum { WIDEST = 2 * (MOST_GAP_SQUARES + 1) + 1, ROWS_PER_WORD = 64 / WIDEST }; /* of a cell's neighbourhood */

/* Diagonal neighbours may hold points 0.85 m apart, which is more than the gap between two people. */
#define TOUCHING_M 0.48F
/* Returns lie farther apart with range, and farthest along the line of sight, where a flank is seen at a
 * grazing angle: the widest gap that is filled, and its growth per metre of range. */
#define GAP_M 0.42F
#define GAP_ACROSS_PER_M 0.004F
#define GAP_ALONG_PER_M 0.012F
#define REACH_ROUNDING 0.6F /* of a square: a mean may lie anywhere in its own */
#define LIKE_HEIGHT_M 0.9F  /* from a bonnet to a roof */

#define BONNET_M 1.1F /* its height, and its length to the roof: */
#define BONNET_LENGTH_M 2.4F

/* The cells from which a cluster may grow: the new ones, and the static ones that are watched. */
struct seeds {
    int count;
    int16_t cell[GRID_MAX_CELLS];
};

struct gap_rule {
    float unit_x, unit_y;            /* along the line of sight */
    float across_per_m, along_per_m; /* one over the widest gap */
    int reach;                       /* in squares */
};

static struct gap_rule rule_for(const struct cell *cell)
{
    const float range_m = max_float(sqrtf(cell->x * cell->x + cell->y * cell->y), GRID_PITCH_M);
    const float along_m = GAP_M + GAP_ALONG_PER_M * range_m;
    return (struct gap_rule){
        cell->x / range_m, cell->y / range_m, 1 / (GAP_M + GAP_ACROSS_PER_M * range_m), 1 / along_m,
        min_int((int)(along_m * (1 / GRID_PITCH_M) + REACH_ROUNDING), MOST_GAP_SQUARES + 1)};
}

static bool fills_gap(const struct gap_rule *rule, const struct cell *a, const struct cell *b)
{
    const float dx = b->x - a->x, dy = b->y - a->y;
    const float along = (dx * rule->unit_x + dy * rule->unit_y) * rule->along_per_m;
    const float across = (dy * rule->unit_x - dx * rule->unit_y) * rule->across_per_m;
    return along * along + across * across < 1 && fabsf(a->high_m - b->high_m) < LIKE_HEIGHT_M;
}

static bool touching(const struct cell *a, const struct cell *b)
{
    const float dx = b->x - a->x, dy = b->y - a->y;
    return dx * dx + dy * dy < TOUCHING_M * TOUCHING_M;
}

/* Fills the squares on the line from a cell to the one so many squares away. */
static void fill_gap(struct grid *grid, int from, int down, int right)
{
    const int row = grid->cells[from].row, column = grid->cells[from].column;
    const int steps = max_int(abs(down), abs(right));
    for (int i = 1; i < steps; i++)
        grid_fill_square(grid, row + down * i / steps, column + right * i / steps, from);
}

/* The members of a set within `reach` of a cell, a row after the other. Returns how many. */
static inline int neighbours_in(const struct square_set *set, const struct cell *cell, int reach,
                                uint8_t *around)
{
    int count = 0;
    for (int band = 0, side = 2 * reach + 1; band < side; band += ROWS_PER_WORD) {
        uint64_t bits = 0;
        for (int row = band; row < min_int(band + ROWS_PER_WORD, side); row++)
            bits |= square_set_run(set, cell->row - reach + row, cell->column - reach, side)
                    << WIDEST * (row - band);
        for (; bits; bits &= bits - 1)
            around[count++] = (uint8_t)(WIDEST * band + __builtin_ctzll(bits));
    }
    return count;
}

/* Before any static cell has been taken. */
static inline void find_contact(const struct clusters *clusters, const struct grid *grid, struct cell *cell,
                                int reach)
{
    uint8_t around[WIDEST * WIDEST];
    for (int i = neighbours_in(&clusters->untaken[true], cell, reach, around) - 1;
         i >= 0 && cell->contact == GRID_END; i--) {
        const int other = grid_cell_at(grid, cell->row + around[i] / WIDEST - reach,
                                       cell->column + around[i] % WIDEST - reach);
        if (touching(cell, &grid->cells[other]))
            cell->contact = (int16_t)other;
    }
}

static void take(struct clusters *clusters, const struct grid *grid, int index, int *last)
{
    const struct cell *cell = &grid->cells[index];
    if (!square_set_run(&clusters->untaken[cell->fixed], cell->row, cell->column, 1))
        return;
    square_set_flip(&clusters->untaken[cell->fixed], cell->row, cell->column);
    clusters->next_cell[index] = GRID_END;
    clusters->next_cell[*last] = (int16_t)index;
    *last = index;
}

/* The cell of the return next below a cell's own, if this one could be a cabin and that its bumper. */
static int step_below(const struct grid *grid, const struct cell *cell)
{
    const struct sweep *sweep = grid->scan->sweep;
    if (cell->low_m < BONNET_M / 2 || cell->high_m > 2 * BONNET_M)
        return GRID_END;
    const int pixel = neighbour_above(&grid->neighbours, sweep, cell->probe, -1);
    if (!scan_stands(grid->scan, pixel))
        return GRID_END;
    const float run_m = sweep->range_m[cell->probe] - sweep->range_m[pixel], x = grid->scan->x[pixel],
                y = grid->scan->y[pixel];
    if (run_m < GRID_PITCH_M || grid->scan->height_m[pixel] >= cell->low_m || run_m > BONNET_LENGTH_M ||
        max_float(fabsf(x), fabsf(y)) >= GRID_REACH_M)
        return GRID_END;
    const int below =
        grid_cell_at(grid, grid_index(y, grid->squares.offset_y), grid_index(x, grid->squares.offset_x));
    return below != GRID_END && grid->cells[below].points && !grid->cells[below].fixed &&
                   !grid->cells[below].strays && grid->cells[below].high_m < BONNET_M
               ? below
               : GRID_END;
}

static void note_step(struct clusters *clusters, int above, int below)
{
    if (below == GRID_END)
        return;
    clusters->steps[above].below = (int16_t)below;
    clusters->steps[above].next_above = clusters->steps[below].first_above;
    clusters->steps[below].first_above = (int16_t)above;
}

/* Finds the contacts and the steps of the cells that are not static. */
static void link_novel(struct clusters *clusters, struct grid *grid, const struct seeds *seeds, bool gap_fill)
{
    memset(clusters->steps, 0xFF, (size_t)grid->cell_count * sizeof *clusters->steps);
    for (const int16_t *i = seeds->cell; i < seeds->cell + seeds->count; i++) {
        struct cell *cell = &grid->cells[*i];
        if (cell->fixed)
            continue;
        if (gap_fill) {
            find_contact(clusters, grid, cell, TOUCHING_SQUARES);
            note_step(clusters, *i, step_below(grid, cell));
        } else {
            find_contact(clusters, grid, cell, 1);
        }
    }
}

/* Appends the neighbours of a cell to the list that ends at *last. */
static void take_neighbours(struct clusters *clusters, struct grid *grid, int from, bool gap_fill, int *last)
{
    struct cell *cell = &grid->cells[from];
    const struct gap_rule rule = rule_for(cell);
    const int reach = gap_fill ? rule.reach : 1;
    struct square_set *untaken = &clusters->untaken[cell->fixed];
    uint8_t around[WIDEST * WIDEST];
    for (int i = 0, count = neighbours_in(untaken, cell, reach, around); i < count; i++) {
        const int down = around[i] / WIDEST - reach, right = around[i] % WIDEST - reach;
        const int other = grid_cell_at(grid, cell->row + down, cell->column + right);
        const bool touches = touching(cell, &grid->cells[other]);
        if (!touches && !(gap_fill && fills_gap(&rule, cell, &grid->cells[other])))
            continue;
        if (!touches)
            fill_gap(grid, from, down, right);
        take(clusters, grid, other, last);
    }
    if (clusters->steps[from].below != GRID_END)
        take(clusters, grid, clusters->steps[from].below, last);
    for (int i = clusters->steps[from].first_above; i != GRID_END; i = clusters->steps[i].next_above)
        take(clusters, grid, i, last);
}

struct cluster cluster_describe(const struct grid *grid, const int16_t *next_cell, int first)
{
    const struct cell *seed = &grid->cells[first];
    struct cluster c = {.first_cell = first,
                        .fixed = seed->fixed,
                        .min_x = FLT_MAX,
                        .min_y = FLT_MAX,
                        .max_x = -FLT_MAX,
                        .max_y = -FLT_MAX,
                        .low_m = FLT_MAX};
    float xx = 0, xy = 0, yy = 0;
    for (int i = first; i != GRID_END; i = next_cell[i]) {
        const struct cell *cell = &grid->cells[i];
        const float dx = cell->x - seed->x, dy = cell->y - seed->y;
        c.cells++;
        c.points += cell->points;
        c.strays += cell->strays;
        c.entered += cell->entered;
        c.still_cells += cell->still;
        c.contact_cells += cell->contact != GRID_END;
        c.x += dx, c.y += dy, c.time_s += cell->time_s;
        xx += dx * dx, xy += dx * dy, yy += dy * dy;
        c.min_x = min_float(c.min_x, cell->x), c.max_x = max_float(c.max_x, cell->x);
        c.min_y = min_float(c.min_y, cell->y), c.max_y = max_float(c.max_y, cell->y);
        c.low_m = min_float(c.low_m, cell->low_m), c.high_m = max_float(c.high_m, cell->high_m);
        c.top_m = max_float(c.top_m, cell->top_m);
    }
    const float share = 1 / (float)c.cells;
    c.x *= share, c.y *= share, c.time_s *= share;
    xx = xx * share - c.x * c.x, xy = xy * share - c.x * c.y, yy = yy * share - c.y * c.y;
    const float mean = (xx + yy) / 2, spread = sqrtf((xx - yy) * (xx - yy) / 4 + xy * xy);
    c.major_m = sqrtf(max_float(mean + spread, 0));
    c.minor_m = sqrtf(max_float(mean - spread, 0));
    c.major_rad = fast_atan2(2 * xy, xx - yy) / 2;
    c.x += seed->x, c.y += seed->y;
    return c;
}

static float importance(const struct cluster *cluster)
{
    return (float)(cluster->points + 4 * cluster->entered) / (10 + fabsf(cluster->x) + fabsf(cluster->y));
}

/* Past the capacity a newcomer competes with a few of those held, which bounds the work. */
static void keep(struct clusters *clusters, const struct cluster *cluster)
{
    if (clusters->count < MAX_CLUSTERS) {
        clusters->items[clusters->count++] = *cluster;
        return;
    }
    clusters->overflowed = true;
    struct cluster *rivals = &clusters->items[cluster->first_cell * 16 % MAX_CLUSTERS], *least = rivals;
    for (int i = 1; i < 16; i++)
        least = importance(&rivals[i]) < importance(least) ? &rivals[i] : least;
    if (importance(cluster) > importance(least))
        *least = *cluster;
}

static int tile_of(float position_m)
{
    return (int)min_float(max_float(position_m / TILE_M + (float)TILES / 2, 0), TILES - 1);
}

/* A bit for each coarse tile that is watched, a word to a row. */
static void mark_watched(const struct polyline *path, uint64_t rows[TILES])
{
    memset(rows, 0, TILES * sizeof *rows);
    for (const struct vec2 *point = path->point; point < path->point + path->count; point++) {
        const uint64_t columns = (UINT64_MAX << tile_of((float)(point->x - PATH_WATCHED_M))) &
                                 (UINT64_MAX >> (TILES - 1 - tile_of((float)(point->x + PATH_WATCHED_M))));
        for (int row = tile_of((float)(point->y - PATH_WATCHED_M));
             row <= tile_of((float)(point->y + PATH_WATCHED_M)); row++)
            rows[row] |= columns;
    }
}

static void list_untaken(struct clusters *clusters, const struct grid *grid, const struct polyline *path,
                         struct seeds *seeds)
{
    uint64_t watched[TILES];
    mark_watched(path, watched);
    int count = 0;
    for (int i = 0; i < grid->cell_count; i++) {
        const struct cell *cell = &grid->cells[i];
        square_set_put(&clusters->untaken[cell->fixed], cell->row, cell->column, cell->points > 0);
        seeds->cell[count] = (int16_t)i;
        count +=
            (cell->points > 0) & (int)((watched[tile_of(cell->y)] >> tile_of(cell->x) & 1) | !cell->fixed);
    }
    seeds->count = count;
}

/* Only static cells are ever left untaken. */
static void empty_sets(struct clusters *clusters, const struct grid *grid)
{
    for (const struct cell *cell = grid->cells; cell < grid->cells + grid->cell_count; cell++)
        square_set_wipe(&clusters->untaken[true], cell->row, cell->column);
}

void clusters_find(struct clusters *clusters, struct grid *grid, const struct polyline *path, bool gap_fill)
{
    struct seeds seeds;
    clusters->count = 0;
    clusters->overflowed = false;
    list_untaken(clusters, grid, path, &seeds);
    memset(clusters->group, 0xFF, (size_t)grid->cell_count * sizeof *clusters->group);
    link_novel(clusters, grid, &seeds, gap_fill);
    for (int n = 0; n < seeds.count; n++) {
        const int first = seeds.cell[n];
        const struct cell *seed = &grid->cells[first];
        if (!square_set_run(&clusters->untaken[seed->fixed], seed->row, seed->column, 1))
            continue;
        square_set_flip(&clusters->untaken[seed->fixed], seed->row, seed->column);
        clusters->next_cell[first] = GRID_END;
        for (int i = first, last = first; i != GRID_END; i = clusters->next_cell[i]) {
            clusters->group[i] = (int16_t)first;
            take_neighbours(clusters, grid, i, gap_fill, &last);
        }
        const struct cluster cluster = cluster_describe(grid, clusters->next_cell, first);
        keep(clusters, &cluster);
    }
    empty_sets(clusters, grid);
}
