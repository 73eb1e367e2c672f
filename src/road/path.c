#include "road/path.h"

#include <string.h>

enum { BEHIND_STEP_M = 5, BEHIND_POINTS = PATH_TRAIL_M / BEHIND_STEP_M };

static const double SETTLE_S = 1.6;           /* in which a change of lane dies away */
static const double FARTHEST_TURN_RAD = 1.75; /* few turns go on beyond a right angle */

/* The road before the first sweep is taken to bend as it does there, and to have turned by at most a radian.
 */
static void start_trail(struct path *path, double road_rad)
{
    for (int i = 0; i < PATH_TRAIL_M; i++)
        path->trail_rad[i] = road_rad - clamp(i * path->road.curvature_per_m, -1, 1);
}

static void extend_trail(struct path *path, double road_rad, double ridden_m)
{
    path->since_trail_m += fmax(ridden_m, 0);
    const int metres = (int)fmin(path->since_trail_m, PATH_TRAIL_M - 1);
    const double before_rad = path->trail_rad[0];
    path->since_trail_m = fmod(path->since_trail_m, 1);
    path->trail_count = min_int(path->trail_count + metres, PATH_TRAIL_M);
    memmove(path->trail_rad + metres, path->trail_rad,
            (size_t)(PATH_TRAIL_M - metres) * sizeof path->trail_rad[0]);
    for (int i = 0; i < metres; i++)
        path->trail_rad[i] = road_rad + (before_rad - road_rad) * i / metres;
}

static void draw_behind(const struct path *path, struct pillion_line *out)
{
    float x = 0, y = 0;
    out->xy[BEHIND_POINTS][0] = out->xy[BEHIND_POINTS][1] = 0;
    for (int i = 1; i <= BEHIND_POINTS; i++) {
        const double *middle = &path->trail_rad[i * BEHIND_STEP_M - 3];
        const float heading_rad = (float)((middle[0] + middle[1]) / 2 - path->steering.yaw_rad);
        out->xy[BEHIND_POINTS - i][0] = x -= BEHIND_STEP_M * cosf(heading_rad);
        out->xy[BEHIND_POINTS - i][1] = y -= BEHIND_STEP_M * sinf(heading_rad);
    }
    out->count = BEHIND_POINTS + 1;
}

/* The bike leaves with its own heading, and settles to the road's. In a weave it settles sooner, and
 * on the line that it weaves about. */
static void draw_ahead(const struct path *path, const struct course *course, double speed_mps,
                       struct pillion_line *out)
{
    const struct road_shape *road = &path->road;
    const double settle_m = fmax(speed_mps, 3) * SETTLE_S * (1 - 0.85 * course->weave);
    const double shift_m = -course->weave * path->off_centre_m, fade = exp(-road->step_m / settle_m);
    double x = 0, y = 0, left = 1;
    for (int i = 0; i < ROAD_STEPS; i++) {
        const double aside_m = (shift_m - road->heading_rad[0] * settle_m) * left * (1 - fade);
        const float heading_rad = (float)((road->heading_rad[i] + road->heading_rad[i + 1]) / 2 +
                                          clamp(aside_m / road->step_m, -0.6, 0.6));
        left *= fade;
        x += road->step_m * cosf(heading_rad);
        y += road->step_m * sinf(heading_rad);
        out->xy[out->count][0] = (float)x;
        out->xy[out->count++][1] = (float)y;
        if (fabs(road->heading_rad[i + 1]) > FARTHEST_TURN_RAD)
            break;
    }
}

void path_update(struct path *path, const struct roadside *roadside, double dt_s, struct report *report)
{
    const struct report_ego *ego = &report->ego;
    const struct course course = steering_update(&path->steering, ego, dt_s);
    traffic_trail_update(&path->traffic, report);
    road_shape_fit(&path->road, &course, roadside, &path->traffic, ego->speed);

    const double road_rad = path->road.heading_rad[0], ridden_m = ego->speed * dt_s;
    path->off_centre_m = clamp(path->off_centre_m * exp(-dt_s / 2) - ridden_m * sin(road_rad), -1, 1);
    extend_trail(path, path->steering.yaw_rad + road_rad, ridden_m);
    if (path->trail_count < BEHIND_STEP_M)
        start_trail(path, path->steering.yaw_rad + road_rad);
    draw_behind(path, &report->path);
    draw_ahead(path, &course, ego->speed, &report->path);
}
