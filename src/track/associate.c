#include "track/associate.h"

#include <float.h>
#include <stdlib.h>

#include "detect/entering.h"
#include "track/assignment.h"
#include "track/gate.h"
#include "track/registration/nearby.h"

enum { MAX_PAIRINGS = 8192, MOST_NEARBY = 256, MOST_CANDIDATES = 6 };
#define UNPAIRED_COST 16.0F
#define WHEEL_M 1.0F

/* Tracks choose in this order, so that a doubtful one never takes a cluster from a sure one. */
enum rank { RANK_CONFIRMED, RANK_PROMISING, RANK_DOUBTFUL };

struct candidates {
    int count;
    int16_t tracks[MOST_CANDIDATES];
};

struct associator {
    struct track_settings settings;
    struct assignment *assignment;
    const struct track *tracks;
    const struct grid *grid;
    const struct clusters *clusters;
    int track_count, pairing_count;
    struct nearby nearby;
    struct gate gates[MAX_TRACKS];
    int main_cluster[MAX_TRACKS];
    struct pairing pairings[MAX_PAIRINGS];
    struct candidates candidates[MAX_CLUSTERS];
    bool claimed[GRID_MAX_CELLS];
    struct claims claims;
};

struct associator *associator_create(const struct track_settings *settings)
{
    struct associator *a = calloc(1, sizeof *a);
    if (!a)
        return NULL;
    a->settings = *settings;
    a->assignment = assignment_create(MAX_TRACKS, MAX_CLUSTERS, MAX_PAIRINGS);
    if (a->assignment)
        return a;
    free(a);
    return NULL;
}

void associator_destroy(struct associator *associator)
{
    if (associator)
        assignment_destroy(associator->assignment);
    free(associator);
}

static enum rank rank_of(const struct track *track)
{
    return track->confirmed ? RANK_CONFIRMED : track->score > 0.8F ? RANK_PROMISING : RANK_DOUBTFUL;
}

static void add_candidates(struct associator *a, int track, int cluster)
{
    struct candidates *candidates = &a->candidates[cluster];
    if (candidates->count < MOST_CANDIDATES)
        candidates->tracks[candidates->count++] = (int16_t)track;
}

/* A cluster that a surer track has is no longer on offer, unless that is a walker, who may have company. */
static void offer(struct associator *a, int t, int cluster)
{
    const struct track *track = &a->tracks[t];
    const struct candidates *candidates = &a->candidates[cluster];
    const bool shared = candidates->count && track_on_foot(&a->tracks[candidates->tracks[0]]);
    if ((candidates->count && !shared) || !gate_admits(&a->gates[t], track, &a->clusters->items[cluster]))
        return;
    if (shared)
        add_candidates(a, t, cluster);
    else
        a->pairings[a->pairing_count++] = (struct pairing){
            t, cluster, gate_cost(&a->gates[t], track, &a->clusters->items[cluster], &a->settings)};
}

static void list_pairings(struct associator *a, enum rank rank)
{
    a->pairing_count = 0;
    for (int t = 0; t < a->track_count; t++) {
        if (rank_of(&a->tracks[t]) != rank)
            continue;
        const struct gate *gate = &a->gates[t];
        const float reach_m = gate->half_m[ALONG] + 3 * min_float(gate->sd_m[ALONG], 1.5F) +
                              0.1F * (fabsf(gate->vx) + fabsf(gate->vy));
        int16_t found[MOST_NEARBY];
        const int count = nearby_find(&a->nearby, gate->x, gate->y,
                                      reach_m + (rank == RANK_CONFIRMED ? 4 : 1), found, MOST_NEARBY);
        for (int i = 0; i < count && a->pairing_count < MAX_PAIRINGS; i++)
            offer(a, t, found[i]);
    }
}

/* How far a cell lies outside a box along each axis; negative within it. */
static void cell_gaps(const struct gate *gate, const struct cell *cell, float gaps_m[AXES])
{
    gate_locate(gate, cell->x, cell->y, cell->time_s, gaps_m);
    for (int axis = 0; axis < AXES; axis++)
        gaps_m[axis] = fabsf(gaps_m[axis]) - gate->half_m[axis];
}

/* The share of a cluster's cells that lie in a box grown by the margins. */
static float share_within(const struct associator *a, const struct gate *gate, int cluster, float along_m,
                          float across_m)
{
    int within = 0;
    for (int i = a->clusters->items[cluster].first_cell; i != GRID_END; i = a->clusters->next_cell[i]) {
        float gaps_m[AXES];
        cell_gaps(gate, &a->grid->cells[i], gaps_m);
        within += gaps_m[ALONG] < along_m && gaps_m[ACROSS] < across_m;
    }
    return (float)within / (float)a->clusters->items[cluster].cells;
}

/* Moves an uncertain box just far enough to hold the middle of its main cluster. */
static void settle_gate(struct gate *gate, const struct cluster *cluster)
{
    float local_m[AXES];
    gate_locate(gate, cluster->x, cluster->y, cluster->time_s, local_m);
    for (int axis = 0; axis < AXES; axis++) {
        const float shift_m = copysignf(
            (float)clamp(fabsf(local_m[axis]) - gate->half_m[axis], 0, 2 * gate->sd_m[axis]), local_m[axis]);
        gate->x += shift_m * (axis == ALONG ? gate->forward_x : -gate->forward_y);
        gate->y += shift_m * (axis == ALONG ? gate->forward_y : gate->forward_x);
    }
}

/* The unseen part of a box is a guess, and may cover a fence. Only what has moved, or lies within something
 * that is surely a vehicle, is taken for a fragment. */
static bool is_fragment(const struct associator *a, int t, int index)
{
    const struct track *track = &a->tracks[t];
    const struct cluster *cluster = &a->clusters->items[index];
    const bool moved = cluster->entered >= EVIDENCE_FULL / 2 + cluster->cells,
               vehicle = shape_surely_vehicle(&track->shape);

    if (track_on_foot(track))
        return share_within(a, &a->gates[t], index, moved && cluster->high_m < WHEEL_M ? 0.7F : 0.2F, 0.2F) >
               0.7F;
    if (!moved && (!vehicle || 2 * cluster->still_cells > cluster->cells))
        return false;
    /* A car known by its cabin alone has a bonnet to come. */
    const float along_m = 0.4F + shape_sigma_m(&track->shape, ALONG) * (moved ? 2 : 0.5F);
    return share_within(a, &a->gates[t], index, along_m, moved ? 0.8F : 0.2F) > 0.7F;
}

static bool is_merged(const struct associator *a, int t, int cluster)
{
    const struct track *track = &a->tracks[t];
    return track->confirmed && (track->unseen_s < 0.55F || track_on_foot(track)) &&
           share_within(a, &a->gates[t], cluster, 0.15F, 0.15F) > 0;
}

static void pair_up(struct associator *a, enum rank rank)
{
    int chosen[MAX_TRACKS];
    list_pairings(a, rank);
    assignment_solve(a->assignment, a->pairings, a->pairing_count, a->track_count, a->clusters->count,
                     UNPAIRED_COST, chosen);
    for (int t = 0; t < a->track_count; t++) {
        if (chosen[t] < 0)
            continue;
        a->main_cluster[t] = chosen[t];
        add_candidates(a, t, chosen[t]);
        settle_gate(&a->gates[t], &a->clusters->items[chosen[t]]);
    }
    for (const struct pairing *p = a->pairings; p < a->pairings + a->pairing_count; p++)
        if (p->column != chosen[p->row] &&
            (a->candidates[p->column].count || chosen[p->row] < 0 ? is_merged : is_fragment)(a, p->row,
                                                                                             p->column))
            add_candidates(a, p->row, p->column);
}

static void claim(struct associator *a, int track, int cell)
{
    a->claims.next_cell[cell] = a->claims.first_cell[track];
    a->claims.first_cell[track] = (int16_t)cell;
    a->claimed[cell] = true;
}

/* How badly a cell fits a track: FLT_MAX if it is something else that the cluster has run into, such as a
 * guardrail or a second walker. */
static float misfit_m(const struct associator *a, int t, const struct cell *cell, bool shared)
{
    const struct track *track = &a->tracks[t];
    const struct gate *gate = &a->gates[t];
    float gaps_m[AXES];
    cell_gaps(gate, cell, gaps_m);
    const float misfit = max_float(gaps_m[ALONG], gaps_m[ACROSS]);
    if (track_on_foot(track) && (shared || (track->confirmed && track->shape.sightings >= 6))) {
        /* What moves with a figure, ahead or behind and no higher than its hip, is a bicycle's wheel. */
        const bool wheel = cell->entered && cell->high_m < WHEEL_M;
        const float distance_m = hypotf((gaps_m[ALONG] + gate->half_m[ALONG]) * (wheel ? 0.5F : 1),
                                        gaps_m[ACROSS] + gate->half_m[ACROSS]);
        return distance_m > 0.5F + min_float(gate->sd_m[ALONG], 0.4F) ? FLT_MAX : distance_m - 0.3F;
    }
    if (!track->confirmed || track->shape.sightings < 6 || cell->entered == EVIDENCE_FULL)
        return misfit;
    if (misfit > 0.15F && a->grid->squares[cell->key].history > 1 && track->moving &&
        gate->vx * gate->vx + gate->vy * gate->vy > 3 * 3)
        return FLT_MAX;
    const float side_m = 0.2F + 1.5F * gate->sd_m[ACROSS] + shape_sigma_m(&track->shape, ACROSS) / 2;
    return gaps_m[ACROSS] > side_m ? FLT_MAX : misfit;
}

static void share_out(struct associator *a, int cluster)
{
    const struct candidates *candidates = &a->candidates[cluster];
    a->claims.track_of_cluster[cluster] = candidates->count ? candidates->tracks[0] : NO_TRACK;
    int remainder = GRID_END;
    for (int i = a->clusters->items[cluster].first_cell; candidates->count && i != GRID_END;
         i = a->clusters->next_cell[i]) {
        int best = NO_TRACK;
        float least_m = FLT_MAX;
        for (int s = 0; s < candidates->count; s++) {
            const float misfit =
                misfit_m(a, candidates->tracks[s], &a->grid->cells[i], candidates->count > 1);
            best = misfit < least_m ? candidates->tracks[s] : best;
            least_m = min_float(least_m, misfit);
        }
        if (best != NO_TRACK) {
            claim(a, best, i);
        } else {
            a->claims.next_cell[i] = (int16_t)remainder;
            a->claimed[i] = true;
            remainder = i;
        }
    }
    if (remainder != GRID_END && a->claims.remainder_count < MAX_REMAINDERS)
        a->claims.remainders[a->claims.remainder_count++] =
            cluster_describe(a->grid, a->claims.next_cell, remainder);
}

/* A slow vehicle's flank stays in its squares long enough to pass for static, and a parked one may be in the
 * map. So a road user also takes back the fixed cells inside its box. */
static void reclaim(struct associator *a, int t)
{
    const struct gate *gate = &a->gates[t];
    const bool slow = gate->vx * gate->vx + gate->vy * gate->vy < 5 * 5;
    const float reach_x = fabsf(gate->forward_x) * gate->half_m[ALONG] +
                          fabsf(gate->forward_y) * gate->half_m[ACROSS] + GRID_PITCH_M;
    const float reach_y = fabsf(gate->forward_y) * gate->half_m[ALONG] +
                          fabsf(gate->forward_x) * gate->half_m[ACROSS] + GRID_PITCH_M;
    const float time_s = a->grid->cells[a->claims.first_cell[t]].time_s;
    const float x = gate->x + gate->vx * time_s, y = gate->y + gate->vy * time_s;
    if (max_float(fabsf(x) + reach_x, fabsf(y) + reach_y) >= GRID_REACH_M)
        return;
    const int first_row = grid_index(y - reach_y, a->grid->offset.y),
              first_column = grid_index(x - reach_x, a->grid->offset.x);
    for (int row = 0; row <= (int)(2 * reach_y / GRID_PITCH_M); row++) {
        for (int column = 0; column <= (int)(2 * reach_x / GRID_PITCH_M); column++) {
            const int i = grid_cell_at(a->grid, grid_wrap(first_row + row) * GRID_SIDE +
                                                    grid_wrap(first_column + column));
            if (i == GRID_END || a->claimed[i] || !a->grid->cells[i].fixed || !a->grid->cells[i].points)
                continue;
            float gaps_m[AXES];
            cell_gaps(gate, &a->grid->cells[i], gaps_m);
            if (gaps_m[ALONG] < -0.1F && gaps_m[ACROSS] < (slow ? 0.1F : -0.1F))
                claim(a, t, i);
        }
    }
}

const struct claims *associate(struct associator *associator, const struct track *tracks, int count,
                               const struct detections *detections)
{
    struct associator *a = associator;
    a->tracks = tracks, a->track_count = count, a->grid = detections->grid,
    a->clusters = detections->clusters;
    memset(a->claimed, 0, (size_t)a->grid->cell_count);
    nearby_clear(&a->nearby);
    for (int c = 0; c < a->clusters->count; c++) {
        a->candidates[c].count = 0;
        nearby_add(&a->nearby, c, a->clusters->items[c].x, a->clusters->items[c].y);
    }
    for (int t = 0; t < count; t++) {
        a->gates[t] = gate_of(&tracks[t]);
        a->main_cluster[t] = -1;
        a->claims.first_cell[t] = GRID_END;
    }
    for (enum rank rank = RANK_CONFIRMED; rank <= RANK_DOUBTFUL; rank++)
        pair_up(a, rank);
    a->claims.remainder_count = 0;
    for (int c = 0; c < a->clusters->count; c++)
        share_out(a, c);
    for (int t = 0; t < count; t++) {
        const int cluster = a->main_cluster[t];
        a->claims.cluster_of_track[t] =
            (int16_t)(cluster >= 0 && a->candidates[cluster].count == 1 ? cluster : -1);
        if (tracks[t].confirmed && shape_surely_vehicle(&tracks[t].shape) &&
            a->claims.first_cell[t] != GRID_END)
            reclaim(a, t);
    }
    return &a->claims;
}
