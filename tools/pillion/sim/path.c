#include "tools/pillion/sim/path.h"

#include "tools/pillion/sim/memory.h"
#include "tools/pillion/sim/space.h"

/* A motion being played. A move that has not been set off yet starts at infinity. */
struct player {
    const struct scene_motion *motion;
    const struct sim_road *road;
    double rounding_s;
    double start_s[SIM_MAX_MOVES];
};

struct controls {
    double speed_mps, angle, aside_m;
};

static void schedule_moves(struct player *player, int from)
{
    const struct scene_move *moves = player->motion->moves.items;
    for (int i = from; i < player->motion->moves.count; i++) {
        if (!isnan(moves[i].t_s))
            player->start_s[i] = moves[i].t_s;
        else if (isnan(moves[i].at_m))
            player->start_s[i] = (i ? player->start_s[i - 1] + moves[i - 1].over_s : 0) + moves[i].after_s;
    }
}

/* Sets off the moves that wait for a place which the step from t_s has passed. */
static void trigger_moves(struct player *player, double t_s, double from_m, double to_m)
{
    for (int i = 0; i < player->motion->moves.count; i++) {
        const double at_m = player->motion->moves.items[i].at_m;
        if (isinf(player->start_s[i]) && from_m != to_m && (at_m - from_m) * (at_m - to_m) <= 0) {
            player->start_s[i] = t_s + SIM_KNOT_S * (at_m - from_m) / (to_m - from_m);
            schedule_moves(player, i + 1);
        }
    }
}

static double weave_m(const struct scene_move *move, double since_s, double rounding_s)
{
    const double rate = 2 * M_PI / move->period_s, fade_s = fmin(move->period_s, move->over_s) / 2;
    const double kept = exp(-square(rate) * (square(rounding_s) + square(SIM_KNOT_S) / 3) / 2);
    return move->weave_m / kept * sin(rate * since_s) * sim_ease(since_s / fade_s) *
           sim_ease((move->over_s - since_s) / fade_s);
}

static struct controls controls_at(const struct player *player, double t_s)
{
    const struct scene_motion *motion = player->motion;
    struct controls controls = {motion->speed_mps, radians(motion->heading_deg), 0};
    for (int i = 0; i < motion->moves.count; i++) {
        const struct scene_move *move = &motion->moves.items[i];
        const double since_s = t_s - player->start_s[i];
        if (since_s <= 0)
            continue;
        const double done = fmin(since_s / move->over_s, 1);
        if (!isnan(move->speed_mps))
            controls.speed_mps += done * (move->speed_mps - controls.speed_mps);
        controls.angle += done * radians(move->turn_deg);
        controls.aside_m += sim_ease(done) * move->shift_m;
        if (move->weave_m != 0 && done < 1)
            controls.aside_m += weave_m(move, since_s, player->rounding_s);
    }
    return controls;
}

/* span_s may be negative. */
static struct sim_knot step(const struct player *player, struct sim_knot knot, double t_s, double span_s)
{
    const struct controls from = controls_at(player, t_s), to = controls_at(player, t_s + span_s);
    const struct controls middle = controls_at(player, t_s + span_s / 2);
    const double run_m = middle.speed_mps * span_s, along_m = run_m * cos(middle.angle);
    /* The outside of a bend is longer than its centre line. */
    const double curvature = sim_road_at(player->road, knot.of[SIM_AT] + along_m / 2, 0).curvature;
    knot.of[SIM_AT] += along_m / fmax(1 - curvature * knot.of[SIM_OFFSET], 0.1);
    knot.of[SIM_OFFSET] += run_m * sin(middle.angle) + to.aside_m - from.aside_m;
    knot.of[SIM_ANGLE] = to.angle;
    return knot;
}

static void keep(struct sim_path *path, int number, struct sim_knot knot)
{
    if (number >= path->first && number < path->first + path->count)
        path->knots[number - path->first] = knot;
}

static void play_moves(struct sim_path *path, struct player *player)
{
    const struct scene_motion *motion = player->motion;
    for (int i = 0; i < motion->moves.count; i++)
        player->start_s[i] = INFINITY;
    schedule_moves(player, 0);
    const int anchor = (int)lround(motion->when_s / SIM_KNOT_S);
    const struct sim_knot given = {{motion->at_m, motion->offset_m}};
    const struct sim_knot start = step(player, given, motion->when_s, anchor * SIM_KNOT_S - motion->when_s);

    struct sim_knot knot = start;
    for (int number = anchor; number >= path->first; number--) {
        keep(path, number, knot);
        knot = step(player, knot, number * SIM_KNOT_S, -SIM_KNOT_S);
    }
    knot = start;
    for (int number = anchor; number < path->first + path->count; number++) {
        keep(path, number, knot);
        const double from_m = knot.of[SIM_AT];
        knot = step(player, knot, number * SIM_KNOT_S, SIM_KNOT_S);
        trigger_moves(player, number * SIM_KNOT_S, from_m, knot.of[SIM_AT]);
    }
}

/* The direction of the leg that ends at `to`, within half a turn of the angle before it. */
static double leg_angle(const struct scene_waypoint *to, double before)
{
    const double along_m = to->at_m - to[-1].at_m, across_m = to->offset_m - to[-1].offset_m;
    return along_m == 0 && across_m == 0 ? before : before + wrap_angle(atan2(across_m, along_m) - before);
}

static void play_waypoints(struct sim_path *path, const struct scene_motion *motion)
{
    const struct scene_waypoint *point = motion->waypoints.items, *last = point + motion->waypoints.count - 1;
    double angle = radians(motion->heading_deg);
    for (const struct scene_waypoint *to = last; to > point; to--) /* it waits facing the way it will go */
        angle = leg_angle(to, angle);
    for (int i = 0; i < path->count; i++) {
        const double t_s = (path->first + i) * SIM_KNOT_S;
        while (point < last && point[1].t_s <= t_s)
            angle = leg_angle(++point, angle);
        const struct scene_waypoint *to = point < last ? point + 1 : point;
        const double done = to == point ? 0 : fmax((t_s - point->t_s) / (to->t_s - point->t_s), 0);
        path->knots[i] = (struct sim_knot){{point->at_m + done * (to->at_m - point->at_m),
                                            point->offset_m + done * (to->offset_m - point->offset_m),
                                            to == point ? angle : leg_angle(to, angle)}};
    }
}

struct sim_path sim_path_plan(const struct scene_motion *motion, const struct sim_road *road, int first,
                              int last, double rounding_s)
{
    struct sim_path path = {.first = first, .count = last - first + 1};
    path.knots = sim_allocate((size_t)path.count, sizeof *path.knots);
    if (motion->waypoints.count > 0)
        play_waypoints(&path, motion);
    else
        play_moves(&path, &(struct player){.motion = motion, .road = road, .rounding_s = rounding_s});
    return path;
}

static void round_channel(struct sim_path *path, enum sim_channel channel, double rounding_s)
{
    const int reach = min_int((int)ceil(4.5 * rounding_s / SIM_KNOT_S), SIM_SPARE_KNOTS);
    double weights[2 * SIM_SPARE_KNOTS + 1], total = 0;
    for (int k = 0; k <= 2 * reach; k++)
        total += weights[k] = exp(-square((k - reach) * SIM_KNOT_S / rounding_s) / 2);
    double *padded = sim_allocate((size_t)path->count + 2 * (size_t)reach, sizeof *padded);
    for (int i = 0; i < path->count + 2 * reach; i++)
        padded[i] = sim_path_knot(path, path->first + i - reach)->of[channel];
    for (int i = 0; i < path->count; i++) {
        double sum = 0;
        for (int k = 0; k <= 2 * reach; k++)
            sum += weights[k] * padded[i + k];
        path->knots[i].of[channel] = sum / total;
    }
    free(padded);
}

/* Points the knot the way it really moves, and works out what follows from its motion. */
static void derive(struct sim_knot *knot, const struct sim_knot *before, const struct sim_knot *after)
{
    double *of = knot->of;
    const double vx = (after->of[SIM_X] - before->of[SIM_X]) / (2 * SIM_KNOT_S);
    const double vy = (after->of[SIM_Y] - before->of[SIM_Y]) / (2 * SIM_KNOT_S);
    const double ax = (after->of[SIM_X] - 2 * of[SIM_X] + before->of[SIM_X]) / square(SIM_KNOT_S);
    const double ay = (after->of[SIM_Y] - 2 * of[SIM_Y] + before->of[SIM_Y]) / square(SIM_KNOT_S);
    const double ahead = vx * cos(of[SIM_HEADING]) + vy * sin(of[SIM_HEADING]);
    const double aside = vy * cos(of[SIM_HEADING]) - vx * sin(of[SIM_HEADING]);
    /* atan(aside / ahead), fading out at a standstill, where there is no way to point. */
    const double slip = atan(aside * ahead / (square(ahead) + square(0.2)));
    of[SIM_HEADING] += slip;
    of[SIM_ANGLE] += slip;
    const double c = cos(of[SIM_HEADING]), s = sin(of[SIM_HEADING]);
    of[SIM_LEAN] = -atan((ay * c - ax * s) / GRAVITY_MPS2);
    of[SIM_SURGE] = ax * c + ay * s;
    of[SIM_ODOMETER] = before->of[SIM_ODOMETER] + sqrt(vx * vx + vy * vy) * SIM_KNOT_S;
}

void sim_path_finish(struct sim_path *path, const struct sim_road *road, double rounding_s)
{
    for (int i = 0; i < path->count; i++) {
        double *of = path->knots[i].of;
        const struct sim_road_point point = sim_road_at(road, of[SIM_AT], of[SIM_OFFSET]);
        of[SIM_X] = point.x;
        of[SIM_Y] = point.y;
        of[SIM_HEADING] = point.heading + of[SIM_ANGLE];
    }
    round_channel(path, SIM_X, rounding_s);
    round_channel(path, SIM_Y, rounding_s);
    round_channel(path, SIM_HEADING, rounding_s);
    for (int i = 1; i + 1 < path->count; i++) {
        struct sim_knot *knot = &path->knots[i];
        derive(knot, knot - 1, knot + 1);
        path->top_mps =
            fmax(path->top_mps, (knot->of[SIM_ODOMETER] - knot[-1].of[SIM_ODOMETER]) / SIM_KNOT_S);
    }
}

const struct sim_knot *sim_path_knot(const struct sim_path *path, int number)
{
    return &path->knots[clamp_int(number - path->first, 0, path->count - 1)];
}

struct sim_state sim_path_at(const struct sim_path *path, double t_s)
{
    const double position = t_s / SIM_KNOT_S, number = floor(position);
    const struct sim_spline spline = sim_spline_at(position - number);
    struct sim_state state = {0};
    for (int k = 0; k < 4; k++) {
        const struct sim_knot *knot = sim_path_knot(path, (int)number - 1 + k);
        for (int channel = 0; channel < SIM_CHANNELS; channel++) {
            state.of[channel] += spline.value[k] * knot->of[channel];
            state.rate[channel] += spline.slope[k] / SIM_KNOT_S * knot->of[channel];
        }
    }
    return state;
}
