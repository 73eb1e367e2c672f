#include "track/association/associate.h"

#include <stdlib.h>

#include "track/association/assignment.h"
#include "track/association/crumbs.h"
#include "track/association/gate.h"
#include "track/association/nearby.h"
#include "track/association/parting.h"

enum { MAX_PAIRINGS = 8192, MOST_NEARBY = 128, MOST_SHARERS = 6 };

#define UNPAIRED_COST 17.0F /* a new cluster turns up about once a sweep in 5,000 square metres */
#define FARTHEST_PAIRING_M 12.0

struct associator {
    struct track_settings settings;
    struct assignment *assignment;
    const struct track *tracks;
    const struct grid *grid;
    int track_count;
    struct nearby nearby;
    struct gate gates[MAX_TRACKS];
    struct pairing pairings[MAX_PAIRINGS];
    int16_t owner[GRID_MAX_CELLS];
    float bid[GRID_MAX_CELLS];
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

static void bid_for_cell(struct associator *a, int t, int i)
{
    if (!a->grid->cells[i].points)
        return;
    const float bid = gate_bid(&a->gates[t], &a->tracks[t], &a->grid->cells[i]);
    if (bid < (a->owner[i] == NO_TRACK ? INFINITY : a->bid[i])) {
        a->owner[i] = (int16_t)t;
        a->bid[i] = bid;
    }
}

/* Bids for every cell in the squares that the track's body may cover at any time in the sweep. */
static void bid_for_cells(struct associator *a, int t)
{
    const struct gate *gate = &a->gates[t];
    const struct sweep *sweep = a->grid->scan->sweep;
    const float half_s = (float)seconds(sweep->end_ns - sweep->start_ns) / 2;
    float middle_m[AXES], half_m[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        middle_m[axis] = (gate->body.low[axis] + gate->body.high[axis]) / 2;
        half_m[axis] = gate->body.high[axis] - middle_m[axis] + gate->margin_m[axis];
    }
    const struct vec2 middle = track_outward(&a->tracks[t], middle_m[ALONG], middle_m[ACROSS]);
    const float x = gate->x + (float)middle.x - gate->vx * half_s,
                y = gate->y + (float)middle.y - gate->vy * half_s;
    const float c = fabsf(gate->forward_x), s = fabsf(gate->forward_y);
    const float reach_x = c * half_m[ALONG] + s * half_m[ACROSS] + fabsf(gate->vx) * half_s,
                reach_y = s * half_m[ALONG] + c * half_m[ACROSS] + fabsf(gate->vy) * half_s;
    const float west = max_float(x - reach_x, -GRID_REACH_M), east = min_float(x + reach_x, GRID_REACH_M),
                south = max_float(y - reach_y, -GRID_REACH_M), north = min_float(y + reach_y, GRID_REACH_M);
    if (!(west < east && south < north))
        return;
    const struct squares *squares = &a->grid->squares;
    const int first_column = grid_index(west, squares->offset_x),
              end_column = grid_index(east, squares->offset_x) + 1;
    for (int row = grid_index(south, squares->offset_y); row <= grid_index(north, squares->offset_y); row++)
        for (int column = first_column; column < end_column; column += SQUARE_SET_RUN)
            for (uint64_t opened = square_set_run(&a->grid->opened, row, column,
                                                  min_int(end_column - column, SQUARE_SET_RUN));
                 opened; opened &= opened - 1)
                bid_for_cell(a, t, grid_cell_at(a->grid, row, column + __builtin_ctzll(opened)));
}

struct sharers {
    int count;
    int track[MOST_SHARERS], cells[MOST_SHARERS];
};

static struct sharers find_sharers(const struct associator *a, const struct clusters *clusters,
                                   int first_cell)
{
    struct sharers sharers = {0};
    for (int i = first_cell; i != GRID_END; i = clusters->next_cell[i]) {
        int s = 0;
        while (s < sharers.count && sharers.track[s] != a->owner[i])
            s++;
        if (a->owner[i] == NO_TRACK || s == MOST_SHARERS)
            continue;
        sharers.track[s] = a->owner[i];
        sharers.cells[s]++;
        sharers.count += s == sharers.count;
    }
    return sharers;
}

static void set_free(struct associator *a, int first_cell)
{
    if (first_cell != GRID_END && a->claims.free_count < MAX_CLUSTERS)
        a->claims.free[a->claims.free_count++] = cluster_describe(a->grid, a->claims.next_cell, first_cell);
}

/* The rest of a cluster goes to those who hold a part of it, or is set free. A track that has not been seen
 * to move, and holds only a corner, is more likely run into than grown. */
static void share_out(struct associator *a, const struct clusters *clusters, const struct cluster *cluster)
{
    const struct sharers sharers = find_sharers(a, clusters, cluster->first_cell);
    int rest = GRID_END, left = 0;
    for (int i = cluster->first_cell; i != GRID_END; i = clusters->next_cell[i]) {
        if (a->owner[i] != NO_TRACK)
            continue;
        float least = INFINITY;
        for (int s = 0; s < sharers.count; s++) {
            const int t = sharers.track[s];
            if (!a->gates[t].under_way && 4 * sharers.cells[s] < cluster->cells)
                continue;
            const float bid = gate_bid_adjoining(&a->gates[t], &a->tracks[t], &a->grid->cells[i]);
            a->owner[i] = (int16_t)(bid < least ? t : a->owner[i]);
            least = min_float(least, bid);
        }
        if (a->owner[i] == NO_TRACK) {
            a->claims.next_cell[i] = (int16_t)rest;
            rest = i;
            left++;
        }
    }
    for (int s = 0; s < sharers.count; s++)
        a->claims.contact_cells[sharers.track[s]] += (int16_t)min_int(left, sharers.cells[s]);
    if (sharers.count) {
        set_free(a, rest);
    } else if (a->claims.free_count < MAX_CLUSTERS) {
        a->claims.free[a->claims.free_count] = *cluster;
        a->claims.free[a->claims.free_count++].first_cell = rest;
    }
}

static int list_pairings(struct associator *a)
{
    int count = 0;
    nearby_clear(&a->nearby);
    for (int c = 0; c < a->claims.free_count; c++)
        if (a->claims.free[c].first_cell != GRID_END)
            nearby_add(&a->nearby, c, a->claims.free[c].x, a->claims.free[c].y);
    for (int t = 0; t < a->track_count; t++) {
        const struct track *track = &a->tracks[t];
        if (a->claims.first_cell[t] != GRID_END || (a->gates[t].placed && !a->gates[t].under_way))
            continue;
        const double(*p)[IMM_STATES] = track->filter.mode[IMM_CRUISING].covariance;
        const double reach_m =
            fmin(3 * sqrt(p[0][0] + p[1][1]) + 2 * track->last.major_m + 1, FARTHEST_PAIRING_M);
        int16_t found[MOST_NEARBY];
        const int near =
            nearby_find(&a->nearby, a->gates[t].x, a->gates[t].y, (float)reach_m, found, MOST_NEARBY);
        for (int i = 0; i < near && count < MAX_PAIRINGS; i++) {
            const struct cluster *cluster = &a->claims.free[found[i]];
            if (square(cluster->x - a->gates[t].x) + square(cluster->y - a->gates[t].y) > square(reach_m))
                continue;
            a->pairings[count] = (struct pairing){t, found[i], gate_cost(track, cluster, &a->settings)};
            count += a->pairings[count].cost < UNPAIRED_COST;
        }
    }
    return count;
}

static void pair_up(struct associator *a)
{
    struct claims *claims = &a->claims;
    int chosen[MAX_TRACKS], kept = 0;
    assignment_solve(a->assignment, a->pairings, list_pairings(a), a->track_count, claims->free_count,
                     UNPAIRED_COST, chosen);
    for (int t = 0; t < a->track_count; t++) {
        if (chosen[t] < 0)
            continue;
        claims->first_cell[t] = (int16_t)claims->free[chosen[t]].first_cell;
        claims->free[chosen[t]].first_cell = GRID_END;
    }
    for (int c = 0; c < claims->free_count; c++)
        if (claims->free[c].first_cell != GRID_END)
            claims->free[kept++] = claims->free[c];
    claims->free_count = kept;
}

const struct claims *associate(struct associator *associator, const struct track *tracks, int count,
                               const struct detections *detections)
{
    struct associator *a = associator;
    struct claims *claims = &a->claims;
    a->tracks = tracks, a->track_count = count, a->grid = detections->grid;
    memset(a->owner, 0xFF, (size_t)a->grid->cell_count * sizeof *a->owner);
    claims->free_count = 0;
    for (int t = 0; t < count; t++) {
        claims->first_cell[t] = GRID_END;
        claims->contact_cells[t] = 0;
        a->gates[t] = gate_of(&tracks[t]);
        if (a->gates[t].placed)
            bid_for_cells(a, t);
    }
    for (int c = 0; c < detections->clusters->count; c++)
        share_out(a, detections->clusters, &detections->clusters->items[c]);
    for (int i = 0; i < a->grid->cell_count; i++) {
        if (a->owner[i] == NO_TRACK)
            continue;
        claims->next_cell[i] = claims->first_cell[a->owner[i]];
        claims->first_cell[a->owner[i]] = (int16_t)i;
    }
    for (int t = 0; t < count; t++)
        claims->parted_cell[t] = (int16_t)parting_split(&tracks[t], &a->gates[t], detections,
                                                        claims->next_cell, &claims->first_cell[t]);
    crumbs_gather(claims, a->grid);
    pair_up(a);
    for (int t = 0; t < count; t++)
        for (int i = claims->first_cell[t]; i != GRID_END; i = claims->next_cell[i])
            claims->contact_cells[t] +=
                a->grid->cells[i].contact != GRID_END && a->owner[a->grid->cells[i].contact] != t;
    return claims;
}
