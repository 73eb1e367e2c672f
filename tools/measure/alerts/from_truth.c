/* alerts-from-truth: the alerts of a simulated ride, given the true road users and the true road. No ray is
 * cast and nothing is tracked, so what goes wrong here is the alerts' own fault. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "alerts/alerts.h"
#include "base/error.h"
#include "host/options.h"
#include "report/json.h"
#include "road/path.h"
#include "tools/pillion/sim/memory.h"
#include "tools/pillion/sim/truth.h"

/* Whatever is in range counts as seen, with this many returns. */
enum { RANGE_M = 80, RETURNS = 100 };
static const double SWEEP_S = 0.1;
static const double MOVING_MPS = 0.2;

static const enum pillion_class classes[] = {
    [SIM_CAR] = PILLION_CAR,
    [SIM_TRUCK] = PILLION_TRUCK,
    [SIM_TWO_WHEELER] = PILLION_TWO_WHEELER,
    [SIM_BICYCLE] = PILLION_TWO_WHEELER,
    [SIM_PEDESTRIAN] = PILLION_PEDESTRIAN,
    [SIM_PARKED_CAR] = PILLION_CAR,
    [SIM_PARKED_TRUCK] = PILLION_TRUCK,
};

static struct report_ego true_ego(const struct sim_world *world, double t_s)
{
    const struct sim_bike_pose pose = sim_bike_at(&world->bike, t_s);
    return (struct report_ego){.x = pose.body.origin.x,
                               .y = pose.body.origin.y,
                               .roll = pose.attitude.roll,
                               .yaw = wrap_angle(pose.attitude.yaw),
                               .speed = pose.speed_mps,
                               .yaw_rate = pose.yaw_rate};
}

static struct report_track true_track(const struct sim_body *body, const struct report_ego *ego, double t_s)
{
    const struct sim_state state = sim_path_at(&body->path, t_s);
    const double c = cos(ego->yaw), s = sin(ego->yaw);
    const double dx = state.of[SIM_X] - ego->x, dy = state.of[SIM_Y] - ego->y;
    const double vx = state.rate[SIM_X], vy = state.rate[SIM_Y];
    return (struct report_track){.id = (uint32_t)body->id,
                                 .object_class = classes[body->kind],
                                 .moving = hypot(vx, vy) > MOVING_MPS,
                                 .in_corridor = true,
                                 .x = (float)(c * dx + s * dy),
                                 .y = (float)(c * dy - s * dx),
                                 .vx = (float)(c * vx + s * vy),
                                 .vy = (float)(c * vy - s * vx),
                                 .heading = (float)wrap_angle(state.of[SIM_HEADING] - ego->yaw),
                                 .length = (float)body->size.length_m,
                                 .width = (float)body->size.width_m,
                                 .height = (float)body->size.height_m,
                                 .acceleration = (float)state.of[SIM_SURGE],
                                 .yaw_rate = (float)state.rate[SIM_HEADING],
                                 .confidence = 1};
}

static void add_tracks(const struct sim_world *world, double t_s, int *returns, struct report *report)
{
    const struct xyz bike = {report->ego.x, report->ego.y, 0};
    report->track_count = 0;
    for (int i = 0; i < world->bodies.count; i++) {
        const struct sim_body *body = &world->bodies.items[i];
        returns[i] = sim_body_is_near(body, t_s, bike, RANGE_M) ? RETURNS : 0;
        if (returns[i] && report->track_count < PILLION_MAX_TRACKS)
            report->tracks[report->track_count++] = true_track(body, &report->ego, t_s);
    }
}

/* The road is the true one, without error. Whether the bike weaves or leaves its lane is still to be guessed.
 */
static void add_path(const struct sim_world *world, double t_s, struct path *path, struct report *report)
{
    const struct sim_state bike = sim_path_at(&world->bike.path, t_s);
    const double dt_s = report->seq ? SWEEP_S : 0, heading = sim_bike_at(&world->bike, t_s).attitude.yaw;
    const struct course course = steering_update(&path->steering, &report->ego, dt_s);
    struct road_shape *road = &path->road;
    double at_m = bike.of[SIM_AT];
    road->step_m = road_step_m(report->ego.speed);
    for (int i = 0; i <= ROAD_STEPS; i++) {
        const struct sim_road_point point = sim_road_at(&world->road, at_m, 0);
        const double stretch = 1 / (1 - point.curvature * bike.of[SIM_OFFSET]);
        road->heading_rad[i] = point.heading - heading;
        road->curvature_per_m = i == 0 ? point.curvature * stretch : road->curvature_per_m;
        at_m += road->step_m * stretch;
    }
    path_follow_road(path, &course, dt_s, report);
}

static void ride(const struct sim_world *world, const struct config *config, FILE *truth, FILE *reports)
{
    static struct path path;
    static struct alerts alerts;
    static struct report report = {.status = {.valid = true, .localisation = PILLION_ODOMETRY}};
    static char json[REPORT_JSON_SIZE];
    int *returns = sim_allocate((size_t)world->bodies.count + 1, sizeof *returns);
    alerts_init(&alerts, &config->alerts, &config->bike);
    for (; (double)report.seq * SWEEP_S <= world->bike.end_s; report.seq++) {
        const double t_s = (double)report.seq * SWEEP_S;
        report.t_ns = nanoseconds(world->scene->clock_start_s) + nanoseconds(t_s);
        report.ego = true_ego(world, t_s);
        add_tracks(world, t_s, returns, &report);
        add_path(world, t_s, &path, &report);
        alerts_update(&alerts, &path.lane, &report);
        sim_write_truth(truth, world, t_s, returns);
        report_json(&report, REPORT_WHOLE, NULL, json);
        fprintf(reports, "%s\n", json);
    }
    free(returns);
}

static bool write_ride(const struct sim_world *world, const struct config *config, const char *const paths[2],
                       struct pillion_error *error)
{
    FILE *files[2] = {NULL, NULL};
    bool ok = true;
    for (int i = 0; i < 2 && ok; i++) {
        files[i] = fopen(paths[i], "w");
        ok = files[i] || error_set(error, "cannot write %s: %s", paths[i], strerror(errno));
    }
    if (ok)
        ride(world, config, files[0], files[1]);
    for (int i = 0; i < 2; i++)
        if (files[i] && (ferror(files[i]) | fclose(files[i])) && ok)
            ok = error_set(error, "cannot write %s: %s", paths[i], strerror(errno));
    return ok;
}

int main(int argc, char **argv)
{
    static const struct command command = {
        "alerts-from-truth", "Work out a simulated ride's alerts from its true states.",
        "alerts-from-truth alerts/rear --truth truth.jsonl --out reports.jsonl", NULL};
    static struct config config;
    const char *name = NULL, *paths[2] = {NULL, NULL};
    struct sim_take take = {.seed = 1, .pass = 1};
    const struct option_spec options[] = {
        {OPTION_OPERAND, "SCENE", NULL, "a scene file, or the name of a shipped scene", &name, 0, 0, true},
        {OPTION_TEXT, "--truth", "FILE", "where the truth goes", &paths[0], 0, 0, true},
        {OPTION_TEXT, "--out", "FILE", "where the reports go", &paths[1], 0, 0, true},
        {OPTION_INT, "--seed", "N", "chooses the world (default 1)", &take.seed, 0, INT_MAX, false},
        {0},
    };
    options_parse(&command, options, &config, argc, argv);

    struct pillion_error error;
    struct scene scene;
    struct sim_world world = {0};
    const bool ok = scene_load(&scene, name, NULL, &error) &&
                    sim_world_build(&world, &scene, &take, &error) &&
                    write_ride(&world, &config, paths, &error);
    sim_world_free(&world);
    scene_free(&scene);
    return ok ? EXIT_SUCCESS : command_failed(&command, &error);
}
