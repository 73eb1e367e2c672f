#include "track/association/parting.h"

#include <limits.h>

enum { BINS = 64, FEWEST_RETURNS = 3, TWO_RINGS_RETURNS = 40 };

#define SILL_M 0.5F
#define KNEE_M 0.8F

#define BIN_M 0.1F
#define GAP_M 0.38F     /* wider than the means of one body's neighbouring cells lie apart */
#define SHOULDER_M 1.2F /* two things that reach it, and walk, are two people */
#define PAIR_SD_M 0.3F  /* the spread of two people is more than this, and of one less */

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

/* The first bin after a gap between two upright things that a ray passed through, or 0. The profile is across
 * the line of sight. */
static int cut_seen_through(const struct profile *profile, const struct virtual_scan *scans, float ground_z)
{
    int first_tall = BINS, last_tall = -1;
    for (int bin = 0; bin < BINS; bin++)
        if (profile->high_m[bin] > WINDOW_M)
            first_tall = min_int(first_tall, bin), last_tall = bin;
    for (int bin = 0, last = 0, before = 0; bin < BINS && profile->total - before >= FEWEST_RETURNS; bin++) {
        if (!profile->returns[bin])
            continue;
        const struct cell *a = profile->cell[last], *b = profile->cell[bin];
        if (before >= FEWEST_RETURNS && first_tall < bin && last_tall >= bin &&
            (float)(bin - last) * BIN_M > GAP_M &&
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

/* If at least two of its clusters each look like a rider, the first cell of the smallest such; else GRID_END.
 */
static int find_rider(const struct detections *detections, int first_cell, const int16_t *next_cell)
{
    const struct clusters *clusters = detections->clusters;
    int riders = 0, smallest = GRID_END, fewest = INT_MAX;
    for (int i = first_cell; i != GRID_END; i = next_cell[i]) {
        if (clusters->group[i] != i)
            continue;
        const struct cluster part = cluster_describe(detections->grid, clusters->next_cell, i);
        if (part.points < 2 * FEWEST_RETURNS || part.low_m > KNEE_M || part.high_m < WINDOW_M ||
            cluster_length_m(&part) > LONGEST_SLIM_M)
            continue;
        riders++;
        smallest = part.points < fewest ? i : smallest;
        fewest = min_int(fewest, part.points);
    }
    return riders > 1 ? smallest : GRID_END;
}

/* With a ring or two on a car, a ray through its windows looks like a gap between two bodies. */
static bool is_sparse_car(const struct track *track)
{
    /* What has only just appeared at speed has not shown its shape yet. */
    const bool young = track->age_s < 1 && track_speed_mps(track) > 5 * BRISK_MPS;
    return track->last.points < TWO_RINGS_RETURNS && track->shape.seen_m[ACROSS] < WIDEST_CAR_M &&
           (young ||
            (track->has_moved && shape_surely_vehicle(&track->shape) && !shape_may_be_pack(&track->shape)));
}

/* Rays pass over and under the arm of a barrier, which a row of parked cars is too deep to be. */
static bool may_be_barrier(const struct track *track)
{
    return track_stands(track) && track->shape.seen_m[ALONG] > LONGEST_CAR_M &&
           track->shape.seen_m[ACROSS] < 2 * GRID_PITCH_M;
}

int parting_split(const struct track *track, const struct gate *gate, const struct detections *detections,
                  int16_t *next_cell, int16_t *first_cell)
{
    /* A truck can be seen through, under its load and behind its cab. */
    if (*first_cell == GRID_END || track->shape.height_m > TALLEST_CAR_M || track->last.major_m < GAP_M / 2 ||
        (!gate->under_way && !track->listed) || is_sparse_car(track) || may_be_barrier(track))
        return GRID_END;
    struct profile profile;
    fill_profile(&profile, vec2_left(vec2_unit((struct vec2){gate->x, gate->y})), gate, detections->grid,
                 next_cell, *first_cell);
    int cut = cut_seen_through(&profile, detections->scans, track->ground_z);
    if (!cut && track->moving && track->shape.top_speed_mps < BRISK_MPS && track->last.major_m > PAIR_SD_M &&
        (!shape_is_vehicle(&track->shape) || shape_may_be_pack(&track->shape))) {
        fill_profile(&profile, (struct vec2){cosf(track->last.major_rad), sinf(track->last.major_rad)}, gate,
                     detections->grid, next_cell, *first_cell);
        cut = cut_between_people(&profile);
    }
    const int rider =
        !cut && shape_surely_vehicle(&track->shape) && shape_may_be_pack(&track->shape) && gate->under_way
            ? find_rider(detections, *first_cell, next_cell)
            : GRID_END;
    if (!cut && rider == GRID_END)
        return GRID_END;
    int sides[2] = {GRID_END, GRID_END}, returns[2] = {0, 0};
    for (int i = *first_cell, next; i != GRID_END; i = next) {
        const bool after = cut ? bin_of(gate, profile.axis, &detections->grid->cells[i]) >= cut
                               : detections->clusters->group[i] == rider;
        next = next_cell[i];
        next_cell[i] = (int16_t)sides[after];
        sides[after] = i;
        returns[after] += detections->grid->cells[i].points;
    }
    *first_cell = (int16_t)sides[returns[1] > returns[0]];
    return sides[returns[1] <= returns[0]];
}
