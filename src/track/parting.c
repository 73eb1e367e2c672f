#include "track/parting.h"

enum { BINS = 64, FEWEST_RETURNS = 3 };

#define SILL_M 0.5F
#define WINDOW_M 1.0F
#define BIN_M 0.1F
#define GAP_M 0.38F     /* wider than the means of one body's neighbouring cells lie apart */
#define SHOULDER_M 1.2F /* two things that reach it, and walk, are two people */
#define PAIR_SD_M 0.3F  /* the spread of two people is more than this, and of one less */
#define WALKING_MPS 2.7F

/* A track's cells in bins along an axis. */
struct profile {
    struct vec2 axis;
    int total, returns[BINS];
    float high_m[BINS];
    const struct cell *cell[BINS];
};

bool parted_at(const struct virtual_scan *scans, struct vec2 place, float ground_z)
{
    const float middle_m = (SILL_M + WINDOW_M) / 2;
    const struct probe probe = {(float)place.x, (float)place.y, ground_z + middle_m,
                                middle_m,       SILL_M,         WINDOW_M};
    uint8_t view;
    virtual_scan_look(scans, 0, &probe, 1, &view);
    return view == VIEW_EMPTY;
}

static int bin_of(const struct gate *gate, struct vec2 axis, const struct cell *cell)
{
    const struct vec2 apart = {cell->x - gate->x - gate->vx * cell->time_s,
                               cell->y - gate->y - gate->vy * cell->time_s};
    return (int)clamp(vec2_dot(apart, axis) / BIN_M + (double)BINS / 2, 0, BINS - 1);
}

static void fill_profile(struct profile *profile, struct vec2 axis, const struct gate *gate,
                         const struct grid *grid, const int16_t *next_cell, int first_cell)
{
    *profile = (struct profile){.axis = axis};
    for (int i = first_cell; i != GRID_END; i = next_cell[i]) {
        const struct cell *cell = &grid->cells[i];
        const int bin = bin_of(gate, axis, cell);
        profile->cell[bin] = cell;
        profile->high_m[bin] = max_float(profile->high_m[bin], cell->high_m);
        profile->returns[bin] += cell->points;
        profile->total += cell->points;
    }
}

/* The first bin after a gap that a ray passed through, or 0. The profile is across the line of sight. */
static int cut_seen_through(const struct profile *profile, const struct virtual_scan *scans, float ground_z)
{
    for (int bin = 0, last = 0, before = 0; bin < BINS && profile->total - before >= FEWEST_RETURNS; bin++) {
        if (!profile->returns[bin])
            continue;
        const struct cell *a = profile->cell[last], *b = profile->cell[bin];
        if (before >= FEWEST_RETURNS && (float)(bin - last) * BIN_M > GAP_M &&
            parted_at(scans, (struct vec2){(a->x + b->x) / 2, (a->y + b->y) / 2}, ground_z))
            return bin;
        before += profile->returns[bin];
        last = bin;
    }
    return 0;
}

/* The first bin after the widest gap between heads and shoulders, or 0. */
static int cut_between_people(const struct profile *profile)
{
    int cut = 0, widest = (int)(GAP_M / BIN_M);
    for (int bin = 0, last = -1, before = 0; bin < BINS; before += profile->returns[bin++]) {
        if (profile->high_m[bin] < SHOULDER_M)
            continue;
        if (last >= 0 && bin - last > widest && min_int(before, profile->total - before) >= FEWEST_RETURNS) {
            widest = bin - last;
            cut = (bin + last + 1) / 2;
        }
        last = bin;
    }
    return cut;
}

int parting_split(const struct track *track, const struct gate *gate, const struct detections *detections,
                  int16_t *next_cell, int16_t *first_cell)
{
    /* A truck can be seen through, under its load and behind its cab. */
    if (*first_cell == GRID_END || track->shape.height_m > TALLEST_CAR_M || track->last.major_m < GAP_M / 2 ||
        (!gate->under_way && !track->listed))
        return GRID_END;
    struct profile profile;
    fill_profile(&profile, vec2_left(vec2_unit((struct vec2){gate->x, gate->y})), gate, detections->grid,
                 next_cell, *first_cell);
    int cut = cut_seen_through(&profile, detections->scans, track->ground_z);
    if (!cut && track->moving && track->shape.top_speed_mps < WALKING_MPS &&
        track->last.major_m > PAIR_SD_M && (!shape_is_vehicle(&track->shape) || 2 * track->shape.rough > 1)) {
        fill_profile(&profile, (struct vec2){cosf(track->last.major_rad), sinf(track->last.major_rad)}, gate,
                     detections->grid, next_cell, *first_cell);
        cut = cut_between_people(&profile);
    }
    if (!cut)
        return GRID_END;
    int sides[2] = {GRID_END, GRID_END}, returns[2] = {0, 0};
    for (int i = *first_cell, next; i != GRID_END; i = next) {
        const bool after = bin_of(gate, profile.axis, &detections->grid->cells[i]) >= cut;
        next = next_cell[i];
        next_cell[i] = (int16_t)sides[after];
        sides[after] = i;
        returns[after] += detections->grid->cells[i].points;
    }
    *first_cell = (int16_t)sides[returns[1] > returns[0]];
    return sides[returns[1] <= returns[0]];
}
