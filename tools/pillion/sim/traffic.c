#include "tools/pillion/sim/traffic.h"

#include <string.h>

#include "tools/pillion/sim/habits.h"
#include "tools/pillion/sim/memory.h"

enum { TRIES = 120, MISFITS_WHEN_FULL = 10, OUT_OF_SIGHT_M = SIM_RANGE_M + 10, LONGEST_KNOTS = 6400 };

/* A rectangle on the ground, in the world or along the road. */
struct footprint {
    double x, y, heading, half_length_m, half_width_m;
};

static const struct sim_size bike_size = {2.6, 0.9, 0};

static bool has_gap_along_axes(const struct footprint *a, const struct footprint *b)
{
    const double dx = b->x - a->x, dy = b->y - a->y, c = cos(a->heading), s = sin(a->heading);
    const double along = fabs(cos(b->heading - a->heading)), across = fabs(sin(b->heading - a->heading));
    return fabs(dx * c + dy * s) > a->half_length_m + along * b->half_length_m + across * b->half_width_m ||
           fabs(dy * c - dx * s) > a->half_width_m + across * b->half_length_m + along * b->half_width_m;
}

static bool overlap(const struct footprint *a, const struct footprint *b)
{
    return !has_gap_along_axes(a, b) && !has_gap_along_axes(b, a);
}

static double rate_at(const struct sim_path *path, int number, enum sim_channel channel)
{
    return (sim_path_knot(path, number + 1)->of[channel] - sim_path_knot(path, number)->of[channel]) /
           SIM_KNOT_S;
}

/* With the room that it keeps around itself, which grows with its speed. */
static struct footprint claim_at_speed(struct sim_size size, double speed_mps)
{
    return (struct footprint){.half_length_m = size.length_m / 2 + 0.25 + 0.3 * fabs(speed_mps),
                              .half_width_m = size.width_m / 2 + 0.15};
}

/* `first` is SIM_X or SIM_AT. */
static struct footprint claim(const struct sim_path *path, struct sim_size size, int number,
                              enum sim_channel first)
{
    const double *of = sim_path_knot(path, number)->of + first;
    const struct footprint room = claim_at_speed(size, rate_at(path, number, SIM_ODOMETER));
    return (struct footprint){of[0], of[1], of[2], room.half_length_m, room.half_width_m};
}

static double widest_claim_m(const struct sim_body *body)
{
    const struct footprint room = claim_at_speed(body->size, body->path.top_mps);
    return room.half_length_m + room.half_width_m;
}

static double distance_m(const struct sim_path *a, const struct sim_path *b, int number)
{
    const double *p = sim_path_knot(a, number)->of, *q = sim_path_knot(b, number)->of;
    return sqrt(square(p[SIM_X] - q[SIM_X]) + square(p[SIM_Y] - q[SIM_Y]));
}

static bool ever_touch(const struct sim_body *a, const struct sim_body *b)
{
    const double apart_m = widest_claim_m(a) + widest_claim_m(b);
    const double closing_mps = a->path.top_mps + b->path.top_mps + 0.1;
    const int last = (int)floor(fmin(a->to_s, b->to_s) / SIM_KNOT_S);
    for (int number = (int)ceil(fmax(a->from_s, b->from_s) / SIM_KNOT_S); number <= last; number++) {
        const double spare_m = distance_m(&a->path, &b->path, number) - apart_m;
        if (spare_m > 0) {
            number += (int)(spare_m / (closing_mps * SIM_KNOT_S));
            continue;
        }
        const struct footprint p = claim(&a->path, a->size, number, SIM_X),
                               q = claim(&b->path, b->size, number, SIM_X);
        if (overlap(&p, &q))
            return true;
    }
    return false;
}

/* Whether the two would meet within margin_s if both kept their speed, and the bike its lane. */
static bool threatens(const struct sim_body *body, const struct sim_path *ride, double margin_s)
{
    const double step_s = 0.2;
    for (int number = (int)ceil(body->from_s / SIM_KNOT_S); number * SIM_KNOT_S < body->to_s; number += 2) {
        const struct footprint bike = claim(ride, bike_size, number, SIM_AT);
        struct footprint other = claim(&body->path, body->size, number, SIM_AT);
        const double along_mps = rate_at(&body->path, number, SIM_AT) - rate_at(ride, number, SIM_AT);
        const double across_mps = rate_at(&body->path, number, SIM_OFFSET);
        const double touching_m = bike.half_length_m + other.half_length_m + other.half_width_m;
        for (int i = 0; i * step_s <= margin_s; i++) {
            if (fabs(other.x - bike.x) < touching_m && overlap(&bike, &other))
                return true;
            other.x += along_mps * step_s;
            other.y += across_mps * step_s;
        }
    }
    return false;
}

/* Gives the body its path, and a life from when it comes into range until it has left, or the ride is over.
 * Fails if it is not in range at meet_s, or stays for too long. */
static bool live_out(struct sim_body *body, const struct sim_world *world, const struct scene_motion *motion,
                     double meet_s)
{
    const struct sim_path *ride = &world->bike.path;
    const int meet = (int)(meet_s / SIM_KNOT_S), end = (int)ceil(world->bike.whole_s / SIM_KNOT_S) + 1;
    for (int reach = 200; reach <= LONGEST_KNOTS; reach *= 2) {
        const int low = max_int(meet - reach, -1), high = min_int(meet + reach, end);
        free(body->path.knots);
        body->path = sim_path_plan(motion, &world->road, low - SIM_SPARE_KNOTS, high + SIM_SPARE_KNOTS,
                                   SIM_ACTOR_ROUNDING_S);
        sim_path_finish(&body->path, &world->road, SIM_ACTOR_ROUNDING_S);
        int first = meet, last = meet;
        while (first > low && distance_m(&body->path, ride, first) < OUT_OF_SIGHT_M)
            first--;
        while (last < high && distance_m(&body->path, ride, last) < OUT_OF_SIGHT_M)
            last++;
        body->from_s = first * SIM_KNOT_S;
        body->to_s = last * SIM_KNOT_S;
        if (first > meet - reach && last < meet + reach)
            return last > first;
    }
    return false;
}

/* Whether it leaves the ground that it may use, or takes a bend faster than anyone would. */
static bool strays(const struct sim_body *body, const struct scene_traffic *traffic)
{
    const bool roams = body->kind == SIM_PEDESTRIAN && traffic->roam_m > 0;
    const double steepest_lean = radians(body->kind == SIM_TWO_WHEELER ? 45 : 40);
    for (int number = (int)ceil(body->from_s / SIM_KNOT_S); number * SIM_KNOT_S < body->to_s; number++) {
        const double *of = sim_path_knot(&body->path, number)->of;
        if ((roams && fabs(of[SIM_OFFSET]) > traffic->roam_m) || fabs(of[SIM_LEAN]) > steepest_lean)
            return true;
    }
    return false;
}

static bool fits(const struct sim_body *body, const struct sim_world *world)
{
    const struct sim_body bike = {
        .size = bike_size, .path = world->bike.path, .from_s = -INFINITY, .to_s = INFINITY};
    if (strays(body, &world->scene->traffic) || ever_touch(body, &bike) ||
        threatens(body, &world->bike.path, world->scene->traffic.margin_s))
        return false;
    for (int i = world->bodies.count - 1; i >= 0; i--)
        if (ever_touch(body, &world->bodies.items[i]))
            return false;
    return true;
}

/* Keeps only the knots that its life needs. */
static void trim(struct sim_body *body)
{
    const int first = (int)lround(body->from_s / SIM_KNOT_S) - 2;
    struct sim_path kept = body->path;
    kept.first = first;
    kept.count = (int)lround(body->to_s / SIM_KNOT_S) + 3 - first;
    kept.knots = sim_allocate((size_t)kept.count, sizeof *kept.knots);
    memcpy(kept.knots, sim_path_knot(&body->path, first), (size_t)kept.count * sizeof *kept.knots);
    free(body->path.knots);
    body->path = kept;
}

/* share is how far through the ride it should be met. */
static bool add_road_user(struct sim_world *world, enum sim_kind kind, int id, double share)
{
    struct sim_rng rng = sim_fork(sim_fork(world->by_pass, SIM_FOR_TRAFFIC), (uint64_t)id);
    struct sim_body body = {.id = id, .kind = kind, .size = sim_vary_size(kind, sim_model(kind)->size, &rng)};
    body.dark = sim_chance(&rng, 0.2);
    for (int try = 0; try < TRIES; try++) {
        const double meet_s = world->bike.whole_s * (try < TRIES / 3 ? share : sim_uniform(&rng, 0, 1));
        struct sim_habit habit;
        sim_draw_habit(&habit, world, kind, meet_s, &rng);
        if (live_out(&body, world, &habit.motion, meet_s) && fits(&body, world)) {
            body.lift_m = habit.lift_m;
            trim(&body);
            SIM_APPEND(world->bodies, body);
            return true;
        }
    }
    free(body.path.knots);
    return false;
}

void sim_add_traffic(struct sim_world *world)
{
    const struct scene_traffic *traffic = &world->scene->traffic;
    const int counts[] = {[SIM_CAR] = traffic->cars,
                          [SIM_TRUCK] = traffic->trucks,
                          [SIM_TWO_WHEELER] = traffic->two_wheelers / 2,
                          [SIM_BICYCLE] = traffic->two_wheelers - traffic->two_wheelers / 2,
                          [SIM_PEDESTRIAN] = traffic->pedestrians};
    /* The hardest to fit in go first. */
    static const enum sim_kind order[] = {SIM_TRUCK, SIM_BICYCLE, SIM_CAR, SIM_TWO_WHEELER, SIM_PEDESTRIAN};
    struct sim_rng rng = sim_fork(world->by_pass, SIM_FOR_TRAFFIC);
    int id = SIM_FIRST_TRAFFIC_ID;
    for (int k = 0; k < COUNT_OF(order); k++) {
        const int count = counts[order[k]];
        int misfits = 0; /* in a row */
        for (int i = 0; i < count; i++, id++) {
            const double share = (i + sim_uniform(&rng, 0, 1)) / count;
            misfits =
                misfits < MISFITS_WHEN_FULL && add_road_user(world, order[k], id, share) ? 0 : misfits + 1;
            world->left_out += misfits > 0;
        }
    }
}
