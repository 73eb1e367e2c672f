#include "road/path.h"

#include <string.h>

#include "road/ridden/ridden_road.h"

enum { BEHIND_STEP_M = 5, BEHIND_POINTS = PATH_TRAIL_M / BEHIND_STEP_M };

static const double SETTLE_S = 1.6;          /* in which a change of lane dies away */
static const double SWING_S = 2;             /* half the period of a slow weave */
static const double FARTHEST_TURN_DEG = 100; /* few turns go on beyond a right angle */
static const double UNKNOWN_RADIUS_M = 50;   /* of a tight bend, in a road behind that was never ridden */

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

/* Carries the line on along the road. It leaves at an angle to the road, and settles over a distance to the
 * road's direction and a shift to the left. */
static void draw_ahead(const struct road_shape *road, double askew_rad, double shift_m, double settle_m,
                       struct pillion_line *out)
{
    const double fade = exp(-road->step_m / settle_m);
    double x = 0, y = 0, aside_m = shift_m + askew_rad * settle_m;
    for (int i = 0; i < ROAD_STEPS; i++) {
        const double heading_rad =
            (road->heading_rad[i] + road->heading_rad[i + 1]) / 2 + atan(aside_m * (1 - fade) / road->step_m);
        aside_m *= fade;
        x += road->step_m * cos(heading_rad);
        y += road->step_m * sin(heading_rad);
        out->xy[out->count][0] = (float)x;
        out->xy[out->count++][1] = (float)y;
        if (fabs(road->heading_rad[i + 1]) > radians(FARTHEST_TURN_DEG))
            break;
    }
}

static void lay_lane(struct path *path, struct pillion_line line)
{
    struct lane_doubt doubt[PILLION_MAX_LINE_POINTS];
    draw_ahead(&path->road, 0, 0, 1, &line);
    for (int i = 0; i < line.count; i++) {
        const int unridden_m = max_int((BEHIND_POINTS - i) * BEHIND_STEP_M - path->trail_count, 0),
                  step = max_int(i - BEHIND_POINTS, 0);
        doubt[i].unseen_rad = (float)path->road.unseen_rad[step];
        doubt[i].sigma_rad = (float)hypot(path->road.heading_sigma_rad[step], unridden_m / UNKNOWN_RADIUS_M);
    }
    lane_lay(&path->lane, &line, doubt);
}

static void follow_bike(struct lane *lane, const struct course *course, double sideways_mps, double dt_s)
{
    /* In a weave the bike never holds a line, but the middle of its swings counts as one. */
    const double fade = exp(-dt_s / SWING_S);
    lane->off_centre_m =
        lane_drift_m(lane->off_centre_m * (float)pow(fade, course->weave), sideways_mps, dt_s);
    lane->sway_m = (float)fmax(course->sway_m, lane->sway_m * fade);
    lane->swung_mps[0] = (float)fmax(sideways_mps, lane->swung_mps[0] * fade);
    lane->swung_mps[1] = (float)fmax(-sideways_mps, lane->swung_mps[1] * fade);
}

void path_follow_road(struct path *path, const struct course *course, double dt_s, struct report *report)
{
    const double speed_mps = report->ego.speed, road_rad = path->road.heading_rad[0];
    follow_bike(&path->lane, course, -speed_mps * sin(road_rad), dt_s);
    extend_trail(path, path->steering.yaw_rad + road_rad, speed_mps * dt_s);
    if (path->trail_count < BEHIND_STEP_M)
        start_trail(path, path->steering.yaw_rad + road_rad);
    draw_behind(path, &report->path);
    lay_lane(path, report->path);
    path->pose = world_from_bike(&report->ego);

    /* In a weave the bike settles sooner, and on the line that it weaves about. */
    const double settle_s = SETTLE_S / (1 + 6 * course->weave);
    draw_ahead(&path->road, -road_rad, -course->weave * clamp(path->lane.off_centre_m, -1, 1),
               fmax(speed_mps, 3) * settle_s, &report->path);
}

void path_update(struct path *path, const struct roadside *roadside, const struct map_place *place,
                 double dt_s, struct report *report)
{
    const struct course course = steering_update(&path->steering, &report->ego, dt_s);
    traffic_trail_update(&path->traffic, report);
    rows_update(&path->rows, &roadside->markers, &path->lane.route,
                frame2_within(world_from_bike(&report->ego), path->pose), (float)report->ego.speed, dt_s);
    road_shape_fit(&path->road, &course, roadside, &path->traffic, &path->rows, report->ego.speed);
    ridden_road_apply(place, report->ego.speed, &path->road, &path->lane.bends);
    path_follow_road(path, &course, dt_s, report);
}
