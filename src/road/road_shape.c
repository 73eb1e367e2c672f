#include "road/road_shape.h"

#include <string.h>

#include "road/lane.h"

static const double AHEAD_S = 5, NEAREST_END_M = 45, FARTHEST_END_M = 96; /* how far the shape reaches */
static const float ASIDE_M = 30;      /* edges farther from the road are not used */
static const float DRIVEN_SWEEPS = 3; /* that a vehicle's way is worth, since its track rests on several */
static const float SET_BACK_M = 9;    /* farther aside than kerbs and rails */
static const double GATE_SIGMAS = 10;
/* By how much a rider's cornering may change within BEND_M, in the stiff fit and in the supple one. */
static const double STIFF_MPS2 = 0.25, SUPPLE_MPS2 = 5, BEND_M = 30, SLOWEST_MPS = 9;
static const double YIELD_M = 19; /* over which the stiff fit takes a change that the supple one has found */

/* A road keeps its curvature for long, so a filter, which must allow for the changes, is mostly too modest.
 * But it smears out each change that it finds. The errors on simulated rides are best told by these shares:
 * of the filter's own, of the change in a step's turn within KINK_STEPS, and of all the turning so far. */
static const double FILTER_SHARE = 0.1, KINK_SHARE = 0.31, TURNED_SHARE = 0.02;
enum { KINK_STEPS = 12 };

/* How far things are out of line with the road, as standard deviations; from the simulator's streets and the
 * real drives. */
static const float FIXED_RAD = 0.004F;   /* a kerb, a rail or a wall */
static const float PARKED_RAD = 0.04F;   /* a standing vehicle */
static const float HOUSE_RAD = 0.1F;     /* what is set back, until those passed have shown better */
static const float STRAY_PER_M2 = 7e-5F; /* and more by the square of the distance aside */
static const float STRAY_IN_BEND =
    0.15F; /* and by this share of the angle that the bend turns in that distance */
static const float STEEPEST_RAD = 0.6F; /* an edge that is more askew belongs to another road */
static const float CRASHED_RAD = 0.25F; /* from the judge: less would warn of cars parked in bends */
enum { HOUSES_REMEMBERED = 100 };       /* as edges */

struct state {
    double heading, curvature;
    double hh, hc, cc; /* covariance */
};

static struct state predict(struct state s, double step_m, double noise)
{
    return (struct state){s.heading + step_m * s.curvature, s.curvature,
                          s.hh + step_m * (2 * s.hc + step_m * (s.cc + noise * step_m / 3)),
                          s.hc + step_m * (s.cc + noise * step_m / 2), s.cc + noise * step_m};
}

static struct state correct(struct state s, double innovation_rad, double variance)
{
    const double heading_gain = s.hh / (s.hh + variance), curvature_gain = s.hc / (s.hh + variance);
    return (struct state){s.heading + heading_gain * innovation_rad,
                          s.curvature + curvature_gain * innovation_rad, s.hh * (1 - heading_gain),
                          s.hc * (1 - heading_gain), s.cc - curvature_gain * s.hc};
}

/* One step of the Rauch-Tung-Striebel smoother. */
static struct state smooth(struct state s, struct state predicted, struct state later, double step_m)
{
    const double determinant = predicted.hh * predicted.cc - square(predicted.hc);
    const struct vec2 across[2] = {{s.hh + step_m * s.hc, s.hc}, {s.hc + step_m * s.cc, s.cc}};
    const struct vec2 change = {later.heading - predicted.heading, later.curvature - predicted.curvature};
    const double hh = later.hh - predicted.hh, hc = later.hc - predicted.hc, cc = later.cc - predicted.cc;
    struct vec2 gain[2], spread[2];
    for (int i = 0; i < 2; i++) {
        gain[i] = (struct vec2){(across[i].x * predicted.cc - across[i].y * predicted.hc) / determinant,
                                (across[i].y * predicted.hh - across[i].x * predicted.hc) / determinant};
        spread[i] = (struct vec2){hh * gain[i].x + hc * gain[i].y, hc * gain[i].x + cc * gain[i].y};
    }
    return (struct state){s.heading + vec2_dot(gain[0], change), s.curvature + vec2_dot(gain[1], change),
                          s.hh + vec2_dot(gain[0], spread[0]), s.hc + vec2_dot(gain[0], spread[1]),
                          s.cc + vec2_dot(gain[1], spread[1])};
}

/* Houses line some roads and stand anyhow beside others. While the bike rides steadily its own course tells
 * which, from those that it passes. Returns their variance. */
static float learn_askew(struct road_shape *shape, const struct course *course, const struct edges *edges)
{
    for (int i = 0; i < edges->count && course->heading_sigma_rad < PARKED_RAD; i++) {
        const struct edge *edge = &edges->edge[i];
        if (fabsf(edge->at.y) < SET_BACK_M || edge->at.x > 15 || fabsf(edge->direction.y) > STEEPEST_RAD)
            continue;
        const float off_rad =
            edge->direction.y / edge->direction.x - (float)course->curvature_per_m * edge->at.x;
        shape->askew_rad2 +=
            min_float(off_rad * off_rad, 4 * HOUSE_RAD * HOUSE_RAD) - shape->askew_rad2 / HOUSES_REMEMBERED;
        shape->askew_weight += 1 - shape->askew_weight / HOUSES_REMEMBERED;
    }
    return (shape->askew_rad2 + HOUSE_RAD * HOUSE_RAD) / (shape->askew_weight + 1);
}

static void gather(struct road_shape *shape, const struct roadside *roadside,
                   const struct traffic_trail *traffic, const struct rows *rows)
{
    shape->edge_count = traffic->count;
    memcpy(shape->edge, traffic->edge, (size_t)traffic->count * sizeof shape->edge[0]);
    memcpy(shape->edge + traffic->count, rows->piece, (size_t)rows->count * sizeof shape->edge[0]);
    shape->edge_count += rows->count;
    for (int i = 0; i < roadside->count; i++) {
        const struct frame2 now_from_then = roadside_now_from(roadside, i);
        const struct edges *edges = &roadside->sweep[i].edges;
        for (int j = 0; j < edges->count; j++) {
            const struct edge edge = edge_carried(edges->edge[j], now_from_then);
            if (edge.at.x > -6)
                shape->edge[shape->edge_count++] = edge;
        }
    }
}

/* The edges beside one step, each as an angle from the predicted heading. */
enum { MAX_VOTES = 48 };
struct votes {
    float set_back_variance;
    int count;
    float support; /* in sightings */
    float angle_rad[MAX_VOTES], variance[MAX_VOTES];
};

static void add_vote(struct votes *votes, const struct edge *edge, vec2s along, vec2s place,
                     const struct state *state)
{
    const float dot = edge->direction.x * along.x + edge->direction.y * along.y;
    const float cross = edge->direction.y * along.x - edge->direction.x * along.y;
    const bool end_face = fabsf(cross) > fabsf(dot);
    if (votes->count == MAX_VOTES || fabsf(place.y) > ASIDE_M || (end_face && !edge->vehicle))
        return;
    const bool driven = edge->lane_change_rad > 0;
    const float slope = end_face ? -dot / cross : cross / dot;
    const float angle_rad = atanf(slope) - (float)state->curvature * place.x;
    /* The farther from the road a thing stands the less it need follow it, above all in a bend. */
    const float stray_rad =
        (edge->vehicle ? PARKED_RAD : FIXED_RAD) +
        (STRAY_PER_M2 * fabsf(place.y) + STRAY_IN_BEND * fabsf((float)state->curvature)) * fabsf(place.y);
    const float variance = edge->sigma_rad * edge->sigma_rad + stray_rad * stray_rad +
                           (fabsf(place.y) > SET_BACK_M && !driven ? votes->set_back_variance : 0);
    /* An obstacle in the lane must not steer the path round itself. What stands well aslant may be parked in
     * a tight bend, but it may have crashed, so other edges must show that bend. */
    if (edge->vehicle && ((fabsf(place.y) < LANE_WIDTH_M / 2 && fabsf(angle_rad) < 2 * PARKED_RAD) ||
                          (fabsf(place.y) < 3 * LANE_WIDTH_M / 2 && fabsf(angle_rad) > CRASHED_RAD)))
        return;
    /* Nor must a leader that pulls out to pass it. */
    if (fabsf(angle_rad) < edge->lane_change_rad)
        return;
    if (fabsf(angle_rad) < STEEPEST_RAD && square(angle_rad) < square(GATE_SIGMAS) * (state->hh + variance)) {
        votes->support += driven ? DRIVEN_SWEEPS : 1;
        votes->angle_rad[votes->count] = angle_rad;
        votes->variance[votes->count++] = variance;
    }
}

/* Takes out the edges that lie before the middle of the next step. */
static void collect_votes(struct road_shape *shape, vec2s at, vec2s along, const struct state *state,
                          struct votes *votes)
{
    const float limit_m = (float)shape->step_m / 2;
    int kept = 0;
    votes->count = 0;
    votes->support = 0;
    for (int i = 0; i < shape->edge_count; i++) {
        const struct edge *edge = &shape->edge[i];
        const float dx = edge->at.x - at.x, dy = edge->at.y - at.y, past_m = dx * along.x + dy * along.y;
        if (past_m < limit_m)
            add_vote(votes, edge, along, (vec2s){{past_m, dy * along.x - dx * along.y}}, state);
        else
            shape->edge[kept++] = *edge;
    }
    shape->edge_count = kept;
}

/* The votes are mostly the same few things seen in several sweeps, so together they count as no more than
 * the best of them, and as less when they disagree. A surprise that only one sweep saw is most likely chance.
 */
static struct state apply_votes(struct state state, const struct votes *votes)
{
    if (votes->count == 0)
        return state;
    float mean_rad = 0, total = 0, scatter = 0, best = INFINITY;
    for (int pass = 0; pass < 3; pass++) {
        float sum = 0;
        total = scatter = 0;
        for (int i = 0; i < votes->count; i++) {
            const float off = (votes->angle_rad[i] - mean_rad) * (votes->angle_rad[i] - mean_rad);
            const float weight = 1 / (votes->variance[i] + off);
            total += weight, sum += weight * votes->angle_rad[i], scatter += weight * off;
            best = min_float(best, votes->variance[i]);
        }
        mean_rad = sum / total;
    }
    const float count = votes->support, lone = 2 * mean_rad * mean_rad / (count * count);
    return correct(state, mean_rad, best * (4 + 1 / count) / 3 + 4 * scatter / total + lone);
}

static void find_errors(struct road_shape *shape, const struct state *supple, const struct state *stiff)
{
    const double *heading_rad = shape->heading_rad;
    for (int i = 0; i <= ROAD_STEPS; i++) {
        const int from = max_int(i - KINK_STEPS, 0), to = min_int(i + KINK_STEPS, ROAD_STEPS - 1);
        const double kink_rad =
            heading_rad[to + 1] - heading_rad[to] - (heading_rad[from + 1] - heading_rad[from]);
        const double filter_rad = sqrt(fmax(stiff[i].hh, 0));
        shape->heading_sigma_rad[i] = sqrt(square(FILTER_SHARE * filter_rad) + square(KINK_SHARE * kink_rad) +
                                           square(TURNED_SHARE * (heading_rad[i] - heading_rad[0])));
        shape->unseen_rad[i] = filter_rad / 2 + FILTER_SHARE * sqrt(fmax(supple[i].hh, 0));
    }
}

double road_step_m(double speed_mps)
{
    return clamp(AHEAD_S * speed_mps, NEAREST_END_M, FARTHEST_END_M) / ROAD_STEPS;
}

/* One run of the filter along the road and of the smoother back. noise is that of the curvature at each step.
 */
static void smooth_road(struct road_shape *shape, const struct course *course, struct votes *votes,
                        const double *noise, struct state *smoothed)
{
    const double step_m = shape->step_m;
    struct state predicted[ROAD_STEPS + 1], filtered[ROAD_STEPS + 1];
    vec2s at = {{0, 0}};
    predicted[0] =
        (struct state){course->heading_rad, course->curvature_per_m, square(course->heading_sigma_rad), 0,
                       square(course->curvature_sigma_per_m)};
    for (int i = 0; i <= ROAD_STEPS; i++) {
        const vec2s along = {{cosf((float)predicted[i].heading), sinf((float)predicted[i].heading)}};
        collect_votes(shape, at, along, &predicted[i], votes);
        filtered[i] = apply_votes(predicted[i], votes);
        if (i == ROAD_STEPS)
            break;
        predicted[i + 1] = predict(filtered[i], step_m, noise[i]);
        const float middle_rad = (float)(filtered[i].heading + predicted[i + 1].heading) / 2;
        at = (vec2s){{at.x + (float)step_m * cosf(middle_rad), at.y + (float)step_m * sinf(middle_rad)}};
    }
    smoothed[ROAD_STEPS] = filtered[ROAD_STEPS];
    for (int i = ROAD_STEPS - 1; i >= 0; i--)
        smoothed[i] = smooth(filtered[i], predicted[i + 1], smoothed[i + 1], step_m);
}

/* Curvature keeps steady for long and then jumps. So a supple first fit finds where, and a stiff one yields
 * only there. */
void road_shape_fit(struct road_shape *shape, const struct course *course, const struct roadside *roadside,
                    const struct traffic_trail *traffic, const struct rows *rows, double speed_mps)
{
    shape->step_m = road_step_m(speed_mps);
    struct votes votes;
    votes.set_back_variance =
        roadside->count ? 2 * learn_askew(shape, course, &roadside->sweep[roadside->newest].edges) : 0;
    /* A rider slows for a tight bend, so speed bounds the curvature to come. */
    const double per_mps2 = 1 / square(fmax(speed_mps, SLOWEST_MPS));
    double noise[ROAD_STEPS];
    struct state supple[ROAD_STEPS + 1], stiff[ROAD_STEPS + 1];
    for (int i = 0; i < ROAD_STEPS; i++)
        noise[i] = square(SUPPLE_MPS2 * per_mps2) / BEND_M;
    gather(shape, roadside, traffic, rows);
    smooth_road(shape, course, &votes, noise, supple);
    for (int i = 0; i < ROAD_STEPS; i++)
        noise[i] = square(STIFF_MPS2 * per_mps2) / BEND_M +
                   YIELD_M * square((supple[i + 1].curvature - supple[i].curvature) / shape->step_m);
    gather(shape, roadside, traffic, rows);
    smooth_road(shape, course, &votes, noise, stiff);
    for (int i = 0; i <= ROAD_STEPS; i++)
        shape->heading_rad[i] = stiff[i].heading;
    shape->curvature_per_m = stiff[0].curvature;
    find_errors(shape, supple, stiff);
}
