#include "relocalise/glimpse.h"

#include "base/plane.h"

enum { COLUMNS_READ = 720, FETCH_COLUMNS = 12 };

static const float ROAD_HALF_WIDTH_M = 15, IN_LANE_M = 5; /* no house stands in the next lane */
static const float ABOVE_CARS_M = 2.1F, IN_FRONT_M = 1;
static const float HIGHEST_M = 9; /* that a survey on the same road is sure to have seen */
/* A wall stands above the kerbs, and is plumb to within the noise of two echoes. */
static const float LOWEST_FOOT_M = 0.5F, PLUMB_M = 0.4F;
static const float FIXTURE_STEP_M = 0.6F; /* along a ring; under the size of a voxel */

static vec3s point_of(const struct scan *scan, int pixel)
{
    return (vec3s){{scan->x[pixel], scan->y[pixel], scan->z[pixel]}};
}

enum stature { MAY_BE_TRAFFIC, UNFINISHED, TOO_HIGH_FOR_TRAFFIC };

static bool is_top_hidden(const struct sweep *sweep, int ring, int pixel)
{
    return ring + 1 == sweep->rings ||
           (sweep->range_m[pixel + 1] > 0 && sweep->range_m[pixel + 1] < sweep->range_m[pixel] - IN_FRONT_M);
}

static enum stature stature_of(const struct scan *scan, int ring, int pixel, struct frame2 bike)
{
    const float height_m = scan->height_m[pixel];
    if ((scan->label[pixel] != LABEL_NOVEL && scan->label[pixel] != LABEL_MAP) || height_m < ABOVE_CARS_M)
        return MAY_BE_TRAFFIC;
    const double aside_m =
        fabs(frame2_inward(bike, vec2_sub((struct vec2){scan->x[pixel], scan->y[pixel]}, bike.origin)).y);
    if (scan->sweep->range_m[pixel] > GLIMPSE_RANGE_M || height_m > HIGHEST_M || aside_m > FARTHEST_ASIDE_M)
        return MAY_BE_TRAFFIC;
    if (height_m > (aside_m > ROAD_HALF_WIDTH_M ? ABOVE_VANS_M : ABOVE_TRAFFIC_M))
        return TOO_HIGH_FOR_TRAFFIC;
    return aside_m > IN_LANE_M && is_top_hidden(scan->sweep, ring, pixel) ? UNFINISHED : MAY_BE_TRAFFIC;
}

static float level_distance_m(const struct scan *scan, int a, int b)
{
    return fabsf(scan->x[a] - scan->x[b]) + fabsf(scan->y[a] - scan->y[b]);
}

/* The echo of the same column that lies straight below the pixel's, at a van's height or less; -1 for a
 * tree's crown or a sign, which stand on nothing. */
static int foot_of(const struct scan *scan, int column, int pixel)
{
    const struct sweep *sweep = scan->sweep;
    for (int foot = column * sweep->stride; foot < pixel; foot++)
        if (sweep->range_m[foot] > 0 && scan->height_m[foot] > LOWEST_FOOT_M &&
            scan->height_m[foot] < ABOVE_VANS_M && level_distance_m(scan, foot, pixel) < PLUMB_M)
            return foot;
    return -1;
}

static void take_fixtures(struct glimpse *out, const struct scan *scan, struct frame2 bike)
{
    const struct sweep *sweep = scan->sweep;
    int last[SWEEP_MAX_RINGS] = {
        0}; /* each ring's latest top; no top is pixel 0, which has nothing below it */
    out->fixture_count = 0;
    for (int column = 0; column < sweep->columns; column += max_int(sweep->columns / COLUMNS_READ, 1)) {
        const int later = min_int(column + FETCH_COLUMNS, sweep->columns - 1) * sweep->stride;
        for (int i = later + sweep->rings / 2; i < later + sweep->rings; i += 8) {
            __builtin_prefetch(scan->x + i), __builtin_prefetch(scan->y + i);
            __builtin_prefetch(scan->height_m + i), __builtin_prefetch(sweep->range_m + i);
        }
        for (int ring = 0; ring < sweep->rings && out->fixture_count < GLIMPSE_FIXTURES; ring++) {
            const int top = column * sweep->stride + ring;
            const enum stature stature = stature_of(scan, ring, top, bike);
            if (stature == MAY_BE_TRAFFIC ||
                (last[ring] && level_distance_m(scan, top, last[ring]) < FIXTURE_STEP_M))
                continue;
            const int foot = foot_of(scan, column, top);
            if (foot < 0)
                continue;
            out->fixtures[out->fixture_count++] = (struct fixture){
                point_of(scan, top), point_of(scan, foot), scan->height_m[top], stature == UNFINISHED};
            last[ring] = top;
        }
    }
}

static void take_rays(struct glimpse *out, const struct scan *scan)
{
    const struct sweep *sweep = scan->sweep;
    out->ray_count = 0;
    for (int column = 0; column < sweep->columns; column += sweep->columns / GLIMPSE_RAYS + 1) {
        int farthest = column * sweep->stride;
        for (int pixel = farthest, end = pixel + sweep->rings; pixel < end; pixel++)
            farthest = sweep->range_m[pixel] > sweep->range_m[farthest] ? pixel : farthest;
        const double share = sweep->time_s[column] / seconds(sweep->end_ns - sweep->start_ns);
        const vec4s lidar = scan->scan_from_lidar[(int)clamp(share * SCAN_STEPS, 0, SCAN_STEPS)].col[3];
        if (sweep->range_m[farthest] > 0)
            out->rays[out->ray_count++] =
                (struct glimpsed_ray){{{lidar.x, lidar.y, lidar.z}}, point_of(scan, farthest)};
    }
}

void glimpse_take(struct glimpse *out, const struct scan *scan, struct vec3 bike, double yaw_rad)
{
    out->origin = scan->origin;
    out->bike = bike;
    take_fixtures(out, scan,
                  frame2_of((struct pose2){bike.x - scan->origin.x, bike.y - scan->origin.y, yaw_rad}));
    take_rays(out, scan);
}
