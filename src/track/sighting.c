#include "track/sighting.h"

static void sum_cells(struct sighting *s, const struct grid *grid, const int16_t *next_cell, int first_cell)
{
    s->cells = s->returns = s->strays = s->still_cells = s->fixed_cells = s->attached_cells = s->entered = 0;
    s->time_s = s->top_m = 0;
    for (int i = first_cell; i != GRID_END; i = next_cell[i]) {
        const struct cell *cell = &grid->cells[i];
        s->cells++;
        s->attached_cells += cell->attached;
        s->fixed_cells += cell->fixed;
        s->returns += cell->points;
        s->strays += cell->strays;
        s->entered += cell->entered;
        s->still_cells += cell->still;
        s->time_s += cell->time_s;
        /* Only what rises from the top of the cell is its own; above a gap it is a branch or a bridge. */
        s->top_m =
            max_float(s->top_m, cell->high_m > GRID_HEADROOM_M - 0.7F && cell->top_m < 4.1F ? cell->top_m
                                                                                            : cell->high_m);
    }
    s->time_s /= (float)s->cells;
}

/* Each cell gives about as many points as any other, so that a near corner does not outweigh a far flank. */
static void take_points(struct sighting *s, const struct grid *grid, const struct cell *cell, int quota,
                        struct vec2 shift)
{
    const struct scan *scan = grid->scan;
    int due = cell->points / 2;
    for (int i = cell->first_point; i != GRID_END && s->count < SIGHTING_POINTS; i = grid->next_point[i]) {
        if (scan->label[i] == LABEL_STRAY || scan->height_m[i] > GRID_HEADROOM_M ||
            (due += quota) < cell->points)
            continue;
        due -= cell->points;
        s->xy[s->count][0] = scan->x[i] + (float)shift.x;
        s->xy[s->count][1] = scan->y[i] + (float)shift.y;
        s->point[s->count++] = i;
    }
}

void sighting_gather(struct sighting *sighting, const struct track *track, const struct grid *grid,
                     const int16_t *next_cell, int first_cell)
{
    struct sighting *s = sighting;
    sum_cells(s, grid, next_cell, first_cell);
    const int quota =
        s->returns <= SIGHTING_POINTS ? SIGHTING_POINTS : max_int(SIGHTING_POINTS / s->cells, 1);
    const int every = (s->cells + SIGHTING_POINTS - 1) / SIGHTING_POINTS;
    s->count = 0;
    for (int i = first_cell, n = 0; i != GRID_END; i = next_cell[i], n++) {
        const struct cell *cell = &grid->cells[i];
        const double lag_s = s->time_s - cell->time_s;
        if (n % every == 0)
            take_points(s, grid, cell, min_int(quota, cell->points),
                        (struct vec2){track->filter.state[KALMAN_VX] * lag_s,
                                      track->filter.state[KALMAN_VY] * lag_s});
    }
    s->mean = (struct vec2){0, 0};
    for (int i = 0; i < s->count; i++)
        s->mean = (struct vec2){s->mean.x + s->xy[i][0], s->mean.y + s->xy[i][1]};
    s->mean = (struct vec2){s->mean.x / s->count, s->mean.y / s->count};

    const struct sweep *sweep = grid->scan->sweep;
    const double share = 1 + s->time_s / fmax(seconds(sweep->end_ns - sweep->start_ns), 1e-3);
    const isometry *lidar = &grid->scan->scan_from_lidar[(int)clamp(share * SCAN_STEPS, 0, SCAN_STEPS)];
    s->sensor = (struct vec2){lidar->col[3].x, lidar->col[3].y};
    const struct vec2 ray = vec2_sub(s->mean, s->sensor);
    s->range_m = (float)fmax(sqrt(vec2_dot(ray, ray)), 0.1);
}
