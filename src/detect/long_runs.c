#include "detect/long_runs.h"

#include "detect/bodies.h"
#include "detect/occupancy.h"
#include "detect/static_map.h"

#define THIN_M 0.35F /* from a cell's lowest point to its top: a guardrail's beam, and the noise */
/* Between two cells of a run: a metre, and this share of the range, which is the firings' spacing on a
 * surface that is seen at 6 degrees. */
#define GAP_PER_M 0.03F

/* Thin cells that lie one after the other. */
struct run {
    int first, last; /* GRID_END while it is empty */
};

struct search {
    struct grid *grid;
    const struct polyline *path;
    struct run runs[SWEEP_MAX_RINGS + 2]; /* by the ring that met each last, from 1 */
    int16_t before[GRID_MAX_CELLS];       /* from each cell of a run to the one before it */
};

static float apart_m2(const struct cell *a, const struct cell *b)
{
    return (a->x - b->x) * (a->x - b->x) + (a->y - b->y) * (a->y - b->y);
}

static float widest_gap_m(const struct cell *cell)
{
    return 1 + GAP_PER_M * sqrtf(cell->x * cell->x + cell->y * cell->y);
}

/* Whether the ring goes on from a cell as ground, with no step in range. step is in pixels. */
static bool meets_ground(const struct scan *scan, const struct cell *cell, int step)
{
    enum { MOST_FIRINGS = 8 };
    const float *range_m = scan->sweep->range_m, gap_m = widest_gap_m(cell);
    for (int i = 0, pixel = cell->probe + step; i < MOST_FIRINGS; i++, pixel += step) {
        if (pixel < 0 || pixel >= sweep_pixels(scan->sweep))
            return false;
        if (scan->label[pixel] == LABEL_GROUND)
            return fabsf(range_m[pixel] - range_m[cell->probe]) < gap_m;
    }
    return false;
}

/* Far off, a single ring may be all that meets a lorry or a trailer; but it leaves them by a step. */
static bool is_scenery(const struct grid *grid, const struct cell *first, const struct cell *last)
{
    const float length_m2 = apart_m2(first, last);
    return length_m2 > LONGEST_CAR_M * LONGEST_CAR_M &&
           (length_m2 > LONGEST_BODY_M * LONGEST_BODY_M ||
            meets_ground(grid->scan, first, -grid->neighbours.firing) ||
            meets_ground(grid->scan, last, grid->neighbours.firing));
}

/* Near the path, a barrier is as long and as thin. And there the tracker takes up what is static, so a part
 * of a bank that was settled alone could pass for a standing car. */
static bool is_watched(const struct polyline *path, const struct cell *first, const struct cell *last)
{
    const double a_m = polyline_locate(path, (struct vec2){first->x, first->y}).left_m,
                 b_m = polyline_locate(path, (struct vec2){last->x, last->y}).left_m;
    return fmin(a_m, b_m) < PATH_WATCHED_M && fmax(a_m, b_m) > -PATH_WATCHED_M;
}

static void close_run(const struct search *search, struct run run)
{
    struct cell *cells = search->grid->cells;
    if (run.first == run.last || !is_scenery(search->grid, &cells[run.first], &cells[run.last]) ||
        is_watched(search->path, &cells[run.first], &cells[run.last]))
        return;
    for (int i = run.last; i != GRID_END; i = search->before[i]) {
        cells[i].square.log_odds = (int16_t)max_int(cells[i].square.log_odds, STATIC_LOG_ODDS);
        cells[i].returned = false;
    }
}

/* Of the runs of a ring and of the two beside it, one that the cell continues; or NULL. */
static struct run *run_up_to(const struct grid *grid, const struct cell *cell, struct run *own)
{
    const float gap_m = widest_gap_m(cell);
    struct run *const near[] = {own, own - 1, own + 1};
    for (int i = 0; i < COUNT_OF(near); i++)
        if (near[i]->last != GRID_END && apart_m2(cell, &grid->cells[near[i]->last]) < gap_m * gap_m)
            return near[i];
    return NULL;
}

static void add_cell(struct search *search, int index)
{
    const struct grid *grid = search->grid;
    const struct cell *cell = &grid->cells[index];
    struct run *own = &search->runs[1 + cell->probe % grid->scan->sweep->stride],
               *found = run_up_to(grid, cell, own);
    const struct run continued = found ? *found : (struct run){index, GRID_END};
    if (found)
        *found = *own;
    else
        close_run(search, *own);
    search->before[index] = (int16_t)continued.last;
    *own = (struct run){continued.first, index};
}

/* Leaves out what has stood for a while, which in town is most. Returns how many. */
static int list_thin(const struct grid *grid, int16_t *thin)
{
    int count = 0;
    for (int i = 0; i < grid->cell_count; i++) {
        const struct cell *cell = &grid->cells[i];
        thin[count] = (int16_t)i;
        count += (cell->points > 0) & (cell->top_m - cell->low_m <= THIN_M) & !occupied_long(&cell->square);
    }
    return count;
}

void long_runs_settle(struct grid *grid, const struct polyline *path)
{
    const int stride = grid->scan->sweep->stride;
    struct search search;
    search.grid = grid, search.path = path;
    for (int i = 0; i < stride + 2; i++)
        search.runs[i] = (struct run){GRID_END, GRID_END};
    int16_t thin[GRID_MAX_CELLS];
    for (int i = 0, count = list_thin(grid, thin); i < count; i++)
        add_cell(&search, thin[i]);
    for (int ring = 0; ring < stride; ring++)
        close_run(&search, search.runs[1 + ring]);
}
