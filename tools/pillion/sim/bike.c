#include "tools/pillion/sim/bike.h"

#include "base/error.h"
#include "tools/pillion/sim/memory.h"

#define PICK_UP_S 1.0

enum tremor_axis { ROLL, PITCH, HEAVE, YAW, AXES };

/* Amplitudes in degrees, or for the heave in metres: the rider's balancing, the suspension, and wheel hop. */
static const struct {
    enum tremor_axis axis;
    double hz, amplitude;
} tremors[SIM_TREMORS] = {
    {ROLL, 0.35, 0.3},   {ROLL, 1.1, 0.12},   {ROLL, 7, 0.02},   {PITCH, 0.8, 0.12},
    {PITCH, 1.9, 0.15},  {PITCH, 3.1, 0.06},  {PITCH, 11, 0.02}, {HEAVE, 1.5, 0.004},
    {HEAVE, 2.4, 0.002}, {HEAVE, 12, 0.0002}, {YAW, 0.9, 0.06},  {YAW, 3, 0.02},
};

static struct sim_path plan_until(const struct scene *scene, const struct sim_road *road, int last)
{
    /* Twice the spare: waiting and reversing both read beyond what is used. */
    return sim_path_plan(&scene->bike.motion, road, -2 * SIM_SPARE_KNOTS, last + 2 * SIM_SPARE_KNOTS,
                         SIM_BIKE_ROUNDING_S);
}

/* The number of the knot at which the bike has come to until_m, or -1 if it never does. */
static int find_end(const struct scene *scene, const struct sim_road *road)
{
    const double until_m = isnan(scene->bike.until_m) ? road->length_m : scene->bike.until_m;
    const int most = (int)(SIM_MAX_DURATION_S / SIM_KNOT_S);
    for (int last = 1024;; last = min_int(4 * last, most)) {
        const struct sim_path path = plan_until(scene, road, last);
        const double side = sim_path_knot(&path, 0)->of[SIM_AT] - until_m;
        int end = 1;
        while (end <= last && side * (sim_path_knot(&path, end)->of[SIM_AT] - until_m) > 0)
            end++;
        free(path.knots);
        if (end <= last)
            return end;
        if (last == most)
            return -1;
    }
}

/* The same places in the opposite order, on the other side of the road. The path is even about its ride. */
static void reverse(struct sim_path *path)
{
    for (int i = 0, j = path->count - 1; i < j; i++, j--) {
        const struct sim_knot knot = path->knots[i];
        path->knots[i] = path->knots[j];
        path->knots[j] = knot;
    }
    for (int i = 0; i < path->count; i++) {
        path->knots[i].of[SIM_OFFSET] *= -1;
        path->knots[i].of[SIM_ANGLE] = M_PI - path->knots[i].of[SIM_ANGLE];
    }
}

static double step_m(const struct sim_path *path, int number)
{
    return fabs(sim_path_knot(path, number + 1)->of[SIM_AT] - sim_path_knot(path, number)->of[SIM_AT]);
}

/* Holds the bike at the knot `start` for wait_s, then lets its time speed up to the plan's own pace. Returns
 * how many knots later it arrives for that. */
static int wait_at(struct sim_path *path, int start, double wait_s)
{
    const double pull_away_mps2 = 2.5;
    const double ramp = fmax(2, step_m(path, start) / SIM_KNOT_S / pull_away_mps2) / SIM_KNOT_S;
    const double wait = wait_s / SIM_KNOT_S + 3 * SIM_BIKE_ROUNDING_S / SIM_KNOT_S;
    const int delay = (int)(wait + ramp / 2);
    struct sim_path held = {.first = path->first, .count = path->count + delay};
    held.knots = sim_allocate((size_t)held.count, sizeof *held.knots);
    for (int i = 0; i < held.count; i++) {
        const double since = fmax(held.first + i - start - wait, 0);
        const double position = start + (since < ramp ? square(since) / (2 * ramp) : since - ramp / 2);
        const struct sim_state state = sim_path_at(path, position * SIM_KNOT_S);
        held.knots[i] = (struct sim_knot){{state.of[SIM_AT], state.of[SIM_OFFSET], state.of[SIM_ANGLE]}};
    }
    free(path->knots);
    *path = held;
    return delay;
}

static void wander(struct sim_path *path, double wander_m, struct sim_rng *rng)
{
    const double slow = sim_uniform(rng, 0, 2 * M_PI), quick = sim_uniform(rng, 0, 2 * M_PI);
    for (int i = 0; i < path->count; i++) {
        double *of = path->knots[i].of;
        of[SIM_OFFSET] += wander_m * (0.7 * sin(of[SIM_AT] / 47 + slow) + 0.3 * sin(of[SIM_AT] / 17 + quick));
    }
}

static bool check_stand(const struct sim_bike *bike, struct pillion_error *error)
{
    const double upright_s = bike->plan->stand_s + PICK_UP_S;
    if (bike->plan->stand_s == 0 || upright_s <= bike->start_s)
        return true;
    const double rolled_m = sim_path_at(&bike->path, upright_s).of[SIM_ODOMETER] -
                            sim_path_at(&bike->path, bike->start_s).of[SIM_ODOMETER];
    return rolled_m < 0.3 ||
           error_set(error, "the bike rides %.1f m on its side stand; keep it at rest for the first %g s",
                     rolled_m, upright_s);
}

bool sim_bike_plan(struct sim_bike *bike, const struct scene *scene, const struct sim_take *take,
                   const struct sim_road *road, struct sim_terrain *terrain, struct sim_rng rng,
                   struct pillion_error *error)
{
    *bike = (struct sim_bike){.plan = &scene->bike, .terrain = terrain};
    int end = isnan(scene->duration_s) ? find_end(scene, road) : (int)lround(scene->duration_s / SIM_KNOT_S);
    if (end < 0)
        return error_set(error,
                         "the bike never comes to the end of the road; give duration_s or bike.speed_mps");
    bike->path = plan_until(scene, road, end);
    if (take->reverse)
        reverse(&bike->path);

    int start = 0;
    double ridden_m = 0;
    while (ridden_m < take->start_m && start < end)
        ridden_m += step_m(&bike->path, start++);
    if (start == end)
        return error_set(error, "--start is %g m, but the ride is only %.0f m long", take->start_m, ridden_m);
    if (take->wait_s > 0)
        end += wait_at(&bike->path, start, take->wait_s);
    wander(&bike->path, scene->bike.wander_m, &rng);
    sim_path_finish(&bike->path, road, SIM_BIKE_ROUNDING_S);

    bike->start_s = start * SIM_KNOT_S;
    bike->whole_s = end * SIM_KNOT_S;
    bike->end_s =
        take->duration_s > 0 ? fmin(bike->start_s + take->duration_s, bike->whole_s) : bike->whole_s;
    for (int i = 0; i < SIM_TREMORS; i++) {
        bike->tremors[i].rate = 2 * M_PI * tremors[i].hz * sim_uniform(&rng, 0.85, 1.15);
        bike->tremors[i].phase = sim_uniform(&rng, 0, 2 * M_PI);
    }
    return check_stand(bike, error);
}

struct sim_bike_pose sim_bike_at(const struct sim_bike *bike, double t_s)
{
    const struct sim_state state = sim_path_at(&bike->path, t_s);
    const double heading = state.of[SIM_HEADING];
    const double speed_mps = state.rate[SIM_X] * cos(heading) + state.rate[SIM_Y] * sin(heading);

    double shake[AXES] = {0};
    const double strength = bike->plan->shake * square(speed_mps) / (square(speed_mps) + square(4));
    for (int i = 0; i < SIM_TREMORS; i++)
        shake[tremors[i].axis] +=
            strength * tremors[i].amplitude * sin(bike->tremors[i].rate * t_s + bike->tremors[i].phase);

    const double dive_deg_per_mps2 = 0.4;
    const double on_stand =
        bike->plan->stand_s > 0 ? 1 - sim_ease((t_s - bike->plan->stand_s) / PICK_UP_S) : 0;
    const struct sim_ground ground = sim_ground_at(bike->terrain, state.of[SIM_X], state.of[SIM_Y]);
    const struct sim_attitude attitude = {state.of[SIM_LEAN] +
                                              radians(shake[ROLL] - on_stand * bike->plan->stand_deg),
                                          sim_ground_attitude(ground, heading).pitch +
                                              radians(shake[PITCH] - dive_deg_per_mps2 * state.of[SIM_SURGE]),
                                          heading + radians(shake[YAW])};
    const struct xyz origin = {state.of[SIM_X], state.of[SIM_Y], ground.z + shake[HEAVE]};
    return (struct sim_bike_pose){sim_frame_at(origin, attitude), attitude, speed_mps,
                                  state.rate[SIM_HEADING]};
}

struct sim_frame sim_mounting(const struct scene_device *device, struct xyz from)
{
    return sim_frame_at(xyz_plus(from, (struct xyz){device->x_m, device->y_m, device->z_m}, 1),
                        (struct sim_attitude){radians(device->roll_deg), radians(device->pitch_deg),
                                              radians(device->yaw_deg)});
}

struct sim_frame sim_slipped(const struct scene_device *device, struct sim_frame mounting, double t_s)
{
    const struct xyz origin = mounting.origin, zero = {0};
    for (int i = 0; i < device->slips.count; i++) {
        const struct scene_slip *slip = &device->slips.items[i];
        const double done = sim_ease((t_s - slip->t_s) / slip->over_s);
        const struct sim_frame turn = sim_frame_at(
            zero, (struct sim_attitude){done * radians(slip->roll_deg), done * radians(slip->pitch_deg),
                                        done * radians(slip->yaw_deg)});
        mounting = sim_nest(&turn, mounting);
    }
    mounting.origin = origin;
    return mounting;
}
