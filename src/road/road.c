#include "road/road.h"

#include "road/corridor.h"
#include "road/path.h"
#include "road/sight.h"

static const double LONGEST_GAP_S = 0.5; /* between sweeps, beyond which their memory is dropped */

struct road {
    struct corridor_settings settings;
    float forward_rad; /* the LiDAR's azimuth of the bike's heading */
    bool valid;
    int64_t t_ns;
    struct sight sight;
    struct posts posts;
    struct roadside roadside;
    struct path path;
};

struct road *road_create(const struct road_settings *settings)
{
    struct road *road = lined_create(sizeof *road);
    if (!road)
        return NULL;
    const struct vec3 forward =
        quat_rotate(quat_inverse(settings->sight.body_from_lidar), (struct vec3){1, 0, 0});
    road->settings = settings->corridor;
    road->forward_rad = (float)atan2(forward.y, forward.x);
    road->roadside.vector = settings->sight.vector;
    road->roadside.depth = settings->corridor.sweeps;
    sight_init(&road->sight, &settings->sight);
    return road;
}

void road_destroy(struct road *road)
{
    lined_destroy(road);
}

/* Returns the time since the last sweep. After a gap, or a pose that could not be trusted, nothing remembered
 * is in its right place: then it starts afresh, and returns 0. */
static double advance(struct road *road, const struct report *report)
{
    const double dt_s = seconds(report->t_ns - road->t_ns);
    const bool unbroken = road->valid && dt_s > 0 && dt_s < LONGEST_GAP_S;
    road->t_ns = report->t_ns;
    road->valid = report->status.valid;
    if (unbroken)
        return dt_s;
    road->roadside.count = 0;
    road->path = (struct path){0};
    return 0;
}

static void find_corridor(const struct road *road, const struct route *route, struct report *report)
{
    struct corridor corridor;
    corridor_search(&corridor, &road->roadside, route, (float)road->settings.reach_m);
    corridor_draw(&corridor, route, &report->corridor_left, &report->corridor_right);
    for (int i = 0; i < report->track_count; i++) {
        struct report_track *track = &report->tracks[i];
        track->in_corridor = corridor_contains(&corridor, route, (vec2s){{track->x, track->y}});
    }
}

void road_run(struct road *road, const struct scan *scan, const struct map_place *place,
              struct report *report)
{
    const double dt_s = advance(road, report);
    sight_update(&road->sight, scan, &report->ego, &report->status);

    if (road->settings.enabled) {
        posts_find(&road->posts, scan, &report->ego, road->forward_rad);
        roadside_update(&road->roadside, scan, &road->posts, &report->ego);
    }

    struct route route;
    path_update(&road->path, &road->roadside, place, dt_s, report);
    route_from_line(&route, &report->path);

    report->corridor_left.count = report->corridor_right.count = 0;
    for (int i = 0; i < report->track_count; i++)
        report->tracks[i].in_corridor = false;
    if (road->settings.enabled)
        find_corridor(road, &route, report);
}

const struct lane *road_lane(const struct road *road)
{
    return &road->path.lane;
}
