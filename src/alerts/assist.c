#include "alerts/assist.h"

#include <stdlib.h>

#include "alerts/alerts.h"
#include "road/corridor.h"
#include "road/obstacles.h"
#include "road/path.h"
#include "road/sight.h"

static const double LONGEST_GAP_S = 0.5; /* between sweeps, beyond which their memory is dropped */

struct assist {
    struct corridor_settings settings;
    float forward_rad;  /* the LiDAR's azimuth of the bike's heading */
    float half_width_m; /* of the strip in which obstacles are listed */
    bool valid;
    int64_t t_ns;
    struct sight sight;
    struct posts posts;
    struct roadside roadside;
    struct path path;
    struct obstacle_search search;
    struct obstacles obstacles;
    struct alerts alerts;
};

struct assist *assist_create(const struct config *config)
{
    struct assist *assist = calloc(1, sizeof *assist);
    if (!assist)
        return NULL;
    const struct vec3 forward =
        quat_rotate(quat_inverse(config_body_from_lidar(config).rotation), (struct vec3){1, 0, 0});
    assist->settings = config->corridor;
    assist->forward_rad = (float)atan2(forward.y, forward.x);
    assist->half_width_m = (float)(config->alerts.path_half_width_m + config->alerts.exit_margin_m);
    assist->roadside.depth = config->corridor.sweeps;
    sight_init(&assist->sight, config);
    alerts_init(&assist->alerts, config);
    return assist;
}

void assist_destroy(struct assist *assist)
{
    free(assist);
}

/* Returns the time since the last sweep. After a gap, or a pose that could not be trusted, nothing remembered
 * is in its right place: then it starts afresh, and returns 0. */
static double advance(struct assist *assist, const struct report *report)
{
    const double dt_s = seconds(report->t_ns - assist->t_ns);
    const bool unbroken = assist->valid && dt_s > 0 && dt_s < LONGEST_GAP_S;
    assist->t_ns = report->t_ns;
    assist->valid = report->status.valid;
    if (unbroken)
        return dt_s;
    assist->roadside.count = assist->obstacles.count = 0;
    assist->path = (struct path){0};
    return 0;
}

static void find_corridor(const struct assist *assist, const struct route *route, struct report *report)
{
    struct corridor corridor;
    corridor_search(&corridor, &assist->roadside, route, (float)assist->settings.reach_m);
    corridor_draw(&corridor, route, &report->corridor_left, &report->corridor_right);
    for (int i = 0; i < report->track_count; i++) {
        struct report_track *track = &report->tracks[i];
        track->in_corridor = corridor_contains(&corridor, route, (struct xy){track->x, track->y});
    }
}

void assist_run(struct assist *assist, const struct scan *scan, const struct candidates *candidates,
                uint32_t *next_id, struct report *report)
{
    struct assist *a = assist;
    const double dt_s = advance(a, report);
    sight_update(&a->sight, scan, &report->ego, dt_s, &report->status);

    posts_find(&a->posts, scan, &report->ego, a->forward_rad);
    if (a->settings.enabled)
        roadside_update(&a->roadside, scan, &a->posts, &report->ego);

    struct route route;
    path_update(&a->path, &a->roadside, dt_s, report);
    route_from_line(&route, &report->path);

    obstacle_search_run(&a->search, scan, &a->posts, &route, a->half_width_m);
    obstacles_update(&a->obstacles, &a->search, candidates, next_id, report);

    report->corridor_left.count = report->corridor_right.count = 0;
    for (int i = 0; i < report->track_count; i++)
        report->tracks[i].in_corridor = true;
    if (a->settings.enabled)
        find_corridor(a, &route, report);

    alerts_update(&a->alerts, report);
}
