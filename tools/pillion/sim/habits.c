#include "tools/pillion/sim/habits.h"

#define SIDE_LANE_M 1.75 /* from a side road's centre line to its lanes' */

struct draft {
    struct sim_habit *habit;
    const struct sim_road *road;
    const struct scene_traffic *traffic;
    struct sim_rng *rng;
    double meet_s, bike_at_m;
    int bike_way; /* 1 along the road, -1 against it */
};

/* A move at t_s, or with NAN straight after the one before. */
static struct scene_move *add_move(const struct draft *draft, double t_s, double over_s)
{
    struct scene_move *move = &draft->habit->moves[draft->habit->motion.moves.count++];
    *move = scene_plain_move;
    move->t_s = t_s;
    move->over_s = over_s;
    return move;
}

static double uniform(const struct draft *draft, double low, double high)
{
    return sim_uniform(draft->rng, low, high);
}

static void place(const struct draft *draft, int way, double right_m, double spread_m, double speed_mps)
{
    struct scene_motion *motion = &draft->habit->motion;
    motion->at_m = draft->bike_at_m + uniform(draft, -spread_m, spread_m);
    motion->offset_m = -way * right_m;
    motion->heading_deg = way > 0 ? 0 : 180;
    motion->speed_mps = speed_mps;
}

static void stop_and_go(const struct draft *draft, double braking_mps2)
{
    const double speed_mps = draft->habit->motion.speed_mps, stop_s = speed_mps / braking_mps2;
    add_move(draft, draft->meet_s - stop_s + uniform(draft, -4, 3), stop_s)->speed_mps = 0;
    struct scene_move *go = add_move(draft, NAN, 1.4 * stop_s);
    go->after_s = uniform(draft, 1, 5);
    go->speed_mps = speed_mps;
}

static int draw_way(const struct draft *draft)
{
    return sim_chance(draft->rng, draft->traffic->same_way) ? draft->bike_way : -draft->bike_way;
}

static void drive_along(const struct draft *draft)
{
    const struct scene_road *plan = draft->road->plan;
    const int way = draw_way(draft), lane = sim_pick(draft->rng, plan->lanes);
    const double right_m = (lane + 0.5) * plan->lane_width_m + uniform(draft, -0.25, 0.25);
    const double overtaking = plan->lanes > 1 && lane == 0 ? 1.15 : 1;
    const double speed_mps = draft->traffic->speed_mps * overtaking * uniform(draft, 0.8, 1.2);
    place(draft, way, right_m, 40, speed_mps);

    const double choice = uniform(draft, 0, 1), t_s = draft->meet_s + uniform(draft, -5, 2);
    if (choice < 0.15 && draft->traffic->speed_mps < 18) {
        stop_and_go(draft, uniform(draft, 2, 4));
    } else if (choice < 0.5) {
        struct scene_move *change = add_move(draft, t_s, uniform(draft, 3, 6));
        change->speed_mps = speed_mps * uniform(draft, 0.75, 1.25);
    } else if (choice < 0.7 && plan->lanes > 1) {
        const double over_s = uniform(draft, 3.5, 5.5);
        add_move(draft, fmax(t_s, draft->meet_s), over_s)->shift_m =
            (lane == 0 ? -way : way) * plan->lane_width_m;
    }
}

/* Comes up one of the four arms, perhaps waits at the line, and turns or goes straight over. */
static void drive_through_junction(const struct draft *draft, double junction_m, enum sim_kind kind)
{
    const struct sim_road *road = draft->road;
    const int arm = sim_pick(draft->rng, 4);
    const bool from_side = arm % 2;
    const int turn = from_side ? sim_pick(draft->rng, 3) - 1 : sim_sign(draft->rng); /* 1 is left */
    const double main_lane_m =
        turn > 0 ? road->plan->lane_width_m / 2 : road->lanes_m - road->plan->lane_width_m / 2;
    const double in_m = from_side ? SIDE_LANE_M : main_lane_m, out_m = from_side ? main_lane_m : SIDE_LANE_M;
    const double radius_m = (turn > 0 ? 10 : 6) + (kind == SIM_TRUCK ? 2 : 0);
    const double slow_mps = sqrt(radius_m * uniform(draft, 1.8, 3));
    const double cruise_mps = fmin(draft->traffic->speed_mps, 14) * uniform(draft, 0.7, 1.1);

    /* Where its turn begins, ahead of and left of the junction's centre as it sees them. */
    const double ahead_m = turn ? turn * out_m - radius_m : -road->kerb_m, left_m = -in_m;
    struct scene_motion *motion = &draft->habit->motion;
    const double angle = arm * M_PI / 2, t_s = motion->when_s;
    motion->at_m = junction_m + ahead_m * cos(angle) - left_m * sin(angle);
    motion->offset_m = ahead_m * sin(angle) + left_m * cos(angle);
    motion->heading_deg = 90 * arm;
    motion->speed_mps = cruise_mps;

    if (sim_chance(draft->rng, from_side ? 0.7 : 0.3)) {
        add_move(draft, t_s - 6.5 - uniform(draft, 0.5, 6), 4)->speed_mps = 0;
        add_move(draft, t_s - 2.5, 2.5)->speed_mps = slow_mps;
    } else {
        add_move(draft, t_s - 3, 3)->speed_mps = slow_mps;
    }
    add_move(draft, t_s, radius_m * M_PI / 2 / slow_mps)->turn_deg = 90 * turn;
    add_move(draft, NAN, 4)->speed_mps = cruise_mps;
}

static void drive(const struct draft *draft, enum sim_kind kind)
{
    const struct scene_road *plan = draft->road->plan;
    for (int i = 0; i < plan->junctions.count; i++) {
        double ahead_m = plan->junctions.items[i].at_m - draft->bike_at_m;
        if (plan->closed)
            ahead_m = remainder(ahead_m, draft->road->length_m);
        if (fabs(ahead_m) < 70 && sim_chance(draft->rng, 0.8)) {
            drive_through_junction(draft, draft->bike_at_m + ahead_m, kind);
            return;
        }
    }
    drive_along(draft);
}

static void cycle(const struct draft *draft)
{
    const int way = sim_sign(draft->rng);
    const double right_m = draft->road->lanes_m - uniform(draft, 0.3, 0.6);
    place(draft, way, right_m, 20, uniform(draft, 3.5, 7));
    if (sim_chance(draft->rng, 0.15))
        stop_and_go(draft, 1.5);
    struct scene_move *wobble = add_move(draft, draft->meet_s - 60, 120);
    wobble->weave_m = 0.08;
    wobble->period_s = uniform(draft, 3, 6);
}

static double draw_pace(const struct draft *draft)
{
    return sim_chance(draft->rng, 0.08) ? uniform(draft, 2.2, 3.2) : uniform(draft, 1, 1.7);
}

static void walk(const struct draft *draft)
{
    const int way = sim_sign(draft->rng), side = sim_sign(draft->rng); /* 1 is its own right */
    const double from_centre_m = draft->road->kerb_m + uniform(draft, 0.9, draft->traffic->pavement_m - 0.5);
    const double speed_mps = draw_pace(draft);
    place(draft, way, side * from_centre_m, 20, speed_mps);
    const double choice = uniform(draft, 0, 1);
    draft->habit->lift_m = sim_model(SIM_PAVEMENT)->size.height_m;
    if (choice < 0.2) {
        stop_and_go(draft, 1.5);
    } else if (choice < 0.3) {
        add_move(draft, draft->meet_s + uniform(draft, 0, 3), 1.2)->turn_deg = 180 * side;
    } else if (choice < 0.55) { /* crosses the road, and is part of the way over at meet_s */
        const double cross_s = 2 * from_centre_m / speed_mps;
        draft->habit->motion.when_s -= uniform(draft, 0, cross_s);
        draft->habit->motion.at_m += draft->bike_way * uniform(draft, 0, 30);
        draft->habit->lift_m = 0;
        add_move(draft, draft->habit->motion.when_s, 1)->turn_deg = 90 * side;
        add_move(draft, draft->habit->motion.when_s + cross_s, 1)->turn_deg = -90 * side;
    }
}

static void roam(const struct draft *draft)
{
    const int way = sim_sign(draft->rng);
    const double right_m = uniform(draft, -1, 1) * draft->traffic->roam_m;
    place(draft, way, right_m, 20, draw_pace(draft));
    draft->habit->motion.heading_deg += sim_normal(draft->rng, 25);
    if (sim_chance(draft->rng, 0.2))
        stop_and_go(draft, 1.5);
    for (int i = -2; i <= 2; i++) {
        const double t_s = draft->meet_s + 6 * i + uniform(draft, -3, 3);
        struct scene_move *turn = add_move(draft, t_s, uniform(draft, 1, 3));
        turn->turn_deg = sim_normal(draft->rng, 35);
    }
}

void sim_draw_habit(struct sim_habit *habit, const struct sim_world *world, enum sim_kind kind, double meet_s,
                    struct sim_rng *rng)
{
    *habit = (struct sim_habit){.motion = {.when_s = meet_s, .moves.items = habit->moves}};
    const struct sim_state bike = sim_path_at(&world->bike.path, meet_s);
    const struct draft draft = {habit,
                                &world->road,
                                &world->scene->traffic,
                                rng,
                                meet_s,
                                bike.of[SIM_AT],
                                cos(bike.of[SIM_ANGLE]) >= 0 ? 1 : -1};
    if (kind == SIM_PEDESTRIAN)
        (draft.traffic->roam_m > 0 ? roam : walk)(&draft);
    else if (kind == SIM_BICYCLE)
        cycle(&draft);
    else
        drive(&draft, kind);
}
