#include "track/association/gate.h"

#include "detect/entering.h"
#include "track/evidence.h"

#define PLACED_SD_M 0.5
#define MARGIN_M 0.15F /* of a cell's mean from the body, beside the prediction's error */
#define MARGIN_SD 2
#define STARTED_M 0.45F
#define DOUBTFUL_M 0.1F /* the cost of a cell to a track that has never been listed */
#define RESTED 0.2F     /* above it, static cells on its body are its own from when it stood */
#define TRAFFIC_MPS 8.0
#define SPARSE_RETURNS 16
#define HIP_M 1.0F

#define MEAN_SD_M 0.12 /* of a cluster's mean on the body, and a share of its size more: */
#define MEAN_SD_SHARE 0.7
#define LOST_S 0.35F
#define SIZE_SD_M 0.25F

struct gate gate_of(const struct track *track)
{
    const struct vec2 point = track_point(track, 0), velocity = track_velocity(track);
    struct gate gate = {(float)point.x,
                        (float)point.y,
                        (float)velocity.x,
                        (float)velocity.y,
                        (float)track->forward.x,
                        (float)track->forward.y,
                        track->seen,
                        track_body(track),
                        .placed = true,
                        .under_way = evidence_under_way(track) ||
                                     (track->sums[FEATURE_ENTERED] > 1 &&
                                      track->shape.seen_m[ALONG] < LONGEST_SLIM_M && !track->on_scenery) ||
                                     track_speed_mps(track) > BRISK_MPS};
    for (int axis = 0; axis < AXES; axis++) {
        const double sd_m = sqrt(imm_variance(&track->filter.mixed, IMM_POSITION, track_axis(track, axis)));
        gate.margin_m[axis] = MARGIN_M + MARGIN_SD * (float)sd_m;
        /* A vehicle that moves off may have gone a cell or two before that shows. */
        gate.margin_m[axis] +=
            (axis == ALONG && track->rested > RESTED && track_knows_its_length(track)) * STARTED_M;
        /* A few returns that go at a car's speed are likely of a car, whatever their size. */
        if (track->last.points < SPARSE_RETURNS && track_distance_m2(track) > square(SPARSE_RANGE_M) &&
            !shape_surely_slim(&track->shape) && track_speed_mps(track) > TRAFFIC_MPS) {
            const float reach_m = (axis == ALONG ? LONGEST_CAR_M : WIDEST_BODY_M) / 2;
            gate.body.low[axis] = min_float(gate.body.low[axis], gate.seen.high[axis] - reach_m);
            gate.body.high[axis] = max_float(gate.body.high[axis], gate.seen.low[axis] + reach_m);
        }
        gate.placed &= sd_m < PLACED_SD_M * (1 + (axis == ALONG && shape_surely_vehicle(&track->shape)));
    }
    return gate;
}

/* Negative within the bounds. */
static float outside_m(const struct bounds *bounds, const float at_m[AXES], int axis)
{
    return max_float(bounds->low[axis] - at_m[axis], at_m[axis] - bounds->high[axis]);
}

static bool unlike_kind(const struct gate *gate, const struct track *track, const struct cell *cell)
{
    return gate->under_way ? cell->fixed && track->rested < RESTED
                           : track_stands(track) && 2 * cell->entered > EVIDENCE_FULL;
}

static float distance_m(const struct gate *gate, const float at_m[AXES])
{
    const float along_m = max_float(outside_m(&gate->seen, at_m, ALONG), 0),
                across_m = max_float(outside_m(&gate->seen, at_m, ACROSS), 0);
    return sqrtf(along_m * along_m + across_m * across_m);
}

float gate_bid(const struct gate *gate, const struct track *track, const struct cell *cell)
{
    float at_m[AXES];
    gate_locate(gate, cell, at_m);
    const bool unlike = unlike_kind(gate, track, cell);
    /* A mover takes scenery only from well within itself, or it would creep along a wall. */
    const bool wary = unlike && gate->under_way;
    if (wary && !shape_surely_vehicle(&track->shape) && track->shape.seen_m[ALONG] < LONGEST_SLIM_M)
        return INFINITY;
    /* A body that moves off touches what it was. What arrives beside it, on its own feet, is someone else. */
    if (unlike && !wary && track->on_scenery && cell->contact == GRID_END && cell->low_m < WINDOW_M)
        return INFINITY;
    for (int axis = 0; axis < AXES; axis++)
        if (outside_m(unlike ? &gate->seen : &gate->body, at_m, axis) >
            (wary ? MARGIN_M / 2 : gate->margin_m[axis]))
            return INFINITY;
    /* Between bodies that overlap, a cell goes to the one whose middle it is nearer. */
    const float central_m = MARGIN_M * sqrtf((at_m[ALONG] * at_m[ALONG] + at_m[ACROSS] * at_m[ACROSS]) /
                                             (float)square(track->shape.size_m[ALONG]));
    return distance_m(gate, at_m) + central_m + !track->listed * DOUBTFUL_M;
}

float gate_bid_adjoining(const struct gate *gate, const struct track *track, const struct cell *cell)
{
    float at_m[AXES], largest_m[AXES] = {LONGEST_BODY_M, WIDEST_BODY_M};
    gate_locate(gate, cell, at_m);
    if (shape_surely_slim(&track->shape)) {
        if (track->has_moved && cell->high_m > track->shape.over_m + GRID_PITCH_M)
            return INFINITY;
        /* What moves with a figure, ahead or behind and no higher than its hip, is a bicycle's wheel. */
        const bool walker = track->shape.object_class == PILLION_PEDESTRIAN && cell->high_m > HIP_M;
        largest_m[ALONG] = walker ? WIDEST_SLIM_M - GRID_PITCH_M : LONGEST_SLIM_M;
        largest_m[ACROSS] = WIDEST_SLIM_M - GRID_PITCH_M;
    } else if (track_heading_rad(track).variance > square(M_PI / 8)) {
        largest_m[ACROSS] = LONGEST_CAR_M;
    } else if (shape_surely_vehicle(&track->shape) && track->shape.height_m < TALLEST_CAR_M) {
        largest_m[ALONG] = LONGEST_CAR_M;
        largest_m[ACROSS] = min_float(track->shape.size_m[ACROSS] + GRID_PITCH_M,
                                      max_float(WIDEST_CAR_M, track->shape.height_m + MARGIN_M));
    }
    for (int axis = 0; axis < AXES; axis++)
        if (outside_m(&gate->seen, at_m, axis) >
            max_float(largest_m[axis] - gate->seen.high[axis] + gate->seen.low[axis], 0))
            return INFINITY;
    return unlike_kind(gate, track, cell) ? INFINITY : distance_m(gate, at_m);
}

static double likelihood(const struct imm_state *state, struct vec2 place, double time_s, double noise_m2)
{
    const struct vec2 apart = vec2_sub(place, imm_position(state, time_s));
    const double xx = state->covariance[0][0] + noise_m2, xy = state->covariance[0][1],
                 yy = state->covariance[1][1] + noise_m2, determinant = xx * yy - xy * xy;
    const double distance =
        (yy * square(apart.x) - 2 * xy * apart.x * apart.y + xx * square(apart.y)) / determinant;
    return distance > 32 ? 0 : exp(-distance / 2) / (2 * M_PI * sqrt(determinant));
}

static float unlikeness(float a_m, float b_m)
{
    return min_float((float)square((a_m - b_m) / (SIZE_SD_M + (a_m + b_m) / 4)), 3);
}

float gate_cost(const struct track *track, const struct cluster *cluster,
                const struct track_settings *settings)
{
    const struct cluster *was = &track->last;
    const double noise_m2 = square(MEAN_SD_M + MEAN_SD_SHARE * max_float(was->major_m, cluster->major_m));
    double sum = 0;
    for (int m = 0; m < IMM_MODES; m++)
        if (m == IMM_STANDING || !cluster_settled(cluster))
            sum += track->filter.probability[m] * likelihood(&track->filter.mode[m],
                                                             (struct vec2){cluster->x, cluster->y},
                                                             cluster->time_s, noise_m2);
    /* A lost track must not settle on a scrap. */
    if (sum == 0 || (track->unseen_s > LOST_S && cluster->points < 3))
        return INFINITY;
    const float fewer = (float)(was->points - cluster->points) / (float)(was->points + cluster->points + 4);
    float cost = (float)(-2 * log(sum)) + 8 * fewer * fewer;
    /* Xie: a cluster's bounds change little between sweeps. Yoon: nor does its spread along its own axes. */
    if (settings->tracking_point)
        cost += (unlikeness(was->max_x - was->min_x, cluster->max_x - cluster->min_x) +
                 unlikeness(was->max_y - was->min_y, cluster->max_y - cluster->min_y)) /
                2;
    if (settings->model_free)
        cost += unlikeness(was->major_m, cluster->major_m) + unlikeness(was->minor_m, cluster->minor_m);
    return cost;
}
