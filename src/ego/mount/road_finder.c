#include "ego/mount/road_finder.h"

#include <cglm/struct/vec3.h>

#include "base/matrix.h"

#define NEAREST_M 1.05F
#define THICKNESS_M 0.08F
#define BEYOND_M 0.5F
#define HEIGHT_MISS_M 0.5F
#define STEEPEST_LEAN 0.55F /* its cosine */

#define LANE_HALF_M 1.3F
#define LANE_REACH_M 18.0F

enum {
    LANE_COLUMNS = 140,
    PICKS = 256,
    TRIALS = 12,
    SEARCH_TRIALS = 200,
    LEAST_ON = 16,
    LEAST_EACH_SIDE = 5
};

/* About the LiDAR, along the body's axes. */
struct cloud {
    int count;
    float x[PICKS], y[PICKS], z[PICKS];
    float lidar_m; /* its height by the settings */
    uint32_t rng;
};

/* up . point + height = 0 */
struct candidate {
    vec3s up;
    float height_m;
    int score;
};

static int pick(struct cloud *cloud, int among)
{
    cloud->rng = cloud->rng * 1664525U + 1013904223U;
    return (int)((uint64_t)cloud->rng * (uint64_t)among >> 32);
}

/* Writes the point after the last, without counting it, and returns its index. */
static int add_point(struct cloud *cloud, const struct sweep *sweep, const isometry *turn, int pixel)
{
    const vec3s point = isometry_apply(turn, sweep_point(sweep, pixel));
    cloud->x[cloud->count] = point.x, cloud->y[cloud->count] = point.y, cloud->z[cloud->count] = point.z;
    return cloud->count;
}

/* An HDL-32E that hangs upside down first meets the road at five times its height. */
static void gather(struct cloud *cloud, const struct sweep *sweep, const isometry *turn)
{
    const float reach_m = max_float(12 * cloud->lidar_m, 15);
    for (int i = 0; i < PICKS && sweep->columns > 0; i++) {
        const int pixel = pick(cloud, sweep_pixels(sweep));
        add_point(cloud, sweep, turn, pixel);
        cloud->count += sweep->range_m[pixel] > NEAREST_M && sweep->range_m[pixel] < reach_m;
    }
}

static float height_of(const struct cloud *cloud, struct candidate plane, int i)
{
    return plane.up.x * cloud->x[i] + plane.up.y * cloud->y[i] + plane.up.z * cloud->z[i] + plane.height_m;
}

/* Nothing is seen beneath a road, so points there count against it. */
static struct candidate scored(const struct cloud *cloud, struct candidate plane)
{
    plane.score = 0;
    if (plane.height_m < STEEPEST_LEAN * cloud->lidar_m - HEIGHT_MISS_M / 2 ||
        plane.height_m > cloud->lidar_m + HEIGHT_MISS_M)
        return plane;
    for (int i = 0; i < cloud->count; i++) {
        const float height_m = height_of(cloud, plane, i);
        plane.score += (fabsf(height_m) < THICKNESS_M) - (height_m < -BEYOND_M);
    }
    return plane;
}

static struct candidate draw_plane(struct cloud *cloud)
{
    vec3s corner[3];
    for (int k = 0; k < 3; k++) {
        const int i = pick(cloud, cloud->count);
        corner[k] = (vec3s){{cloud->x[i], cloud->y[i], cloud->z[i]}};
    }
    const vec3s normal =
        glms_vec3_crossn(glms_vec3_sub(corner[1], corner[0]), glms_vec3_sub(corner[2], corner[0]));
    const float height_m = -glms_vec3_dot(normal, corner[0]);
    return scored(cloud,
                  (struct candidate){glms_vec3_scale(normal, copysignf(1, height_m)), fabsf(height_m), 0});
}

/* The road's points in the strip that the tyres run along. Farther out, a crown would tilt it. */
static void gather_lane(struct cloud *lane, const struct sweep *sweep, const isometry *turn)
{
    const int every = (sweep->columns / LANE_COLUMNS + 1) | 1, ring_step = sweep->rings / 40 + 1;
    for (int column = 0; column < sweep->columns; column += every) {
        const int first = column * sweep->stride;
        const float azimuth_rad = sweep->azimuth_rad[column];
        if (fabsf(isometry_along(turn, 1, cosf(azimuth_rad), sinf(azimuth_rad), 0)) > 0.35F)
            continue;
        for (int pixel = first; pixel < first + sweep->rings && lane->count < PICKS; pixel += ring_step) {
            const int last = add_point(lane, sweep, turn, pixel);
            lane->count += sweep->range_m[pixel] > NEAREST_M && sweep->range_m[pixel] < LANE_REACH_M &&
                           fabsf(lane->y[last]) < LANE_HALF_M;
        }
    }
}

/* Least squares over the points near the plane. Fails unless they lie on both sides of the bike, as a line
 * painted on a wet road does not. */
static bool refine(const struct cloud *lane, struct candidate *plane, float within_m)
{
    double normal[9] = {0}, solution[3] = {0};
    int left = 0, right = 0;
    for (int i = 0; i < lane->count; i++) {
        if (fabsf(height_of(lane, *plane, i)) >= within_m)
            continue;
        const double row[3] = {lane->x[i], lane->y[i], 1};
        for (int k = 0; k < 9; k++)
            normal[k] += row[k / 3] * row[k % 3];
        for (int k = 0; k < 3; k++)
            solution[k] += row[k] * lane->z[i];
        left += row[1] > LANE_HALF_M / 3;
        right += row[1] < -LANE_HALF_M / 3;
    }
    if (min_int(left, right) < LEAST_EACH_SIDE || !matrix_solve(3, 1, normal, solution))
        return false;
    plane->up = glms_vec3_normalize((vec3s){{(float)-solution[0], (float)-solution[1], 1}});
    plane->height_m = (float)-solution[2] * plane->up.z;
    return true;
}

static int count_below(const struct cloud *cloud, float depth_m)
{
    int count = 0;
    for (int i = 0; i < cloud->count; i++)
        count += cloud->z[i] < -depth_m;
    return count;
}

/* Over a road too wet to answer, a wall or a roof could pass for it. With the LiDAR on its side, though, the
 * street shows below the tyres; and a roof has walls that reach down to the floor. */
static bool is_road_elsewhere(const struct cloud *cloud, struct candidate plane)
{
    const bool overhead = plane.up.z < -STEEPEST_LEAN;
    const bool street_below = 20 * count_below(cloud, cloud->lidar_m + 0.7F) > cloud->count;
    return plane.score >= LEAST_ON && (street_below || (overhead && 2 * plane.score > cloud->count));
}

struct road_finding road_find(const struct sweep *sweep, struct pose body_from_lidar,
                              const struct road_finding *last)
{
    struct cloud cloud = {.lidar_m = (float)body_from_lidar.position.z, .rng = 1};
    const isometry turn = isometry_from_pose((struct pose){body_from_lidar.rotation, {0, 0, 0}});
    gather(&cloud, sweep, &turn);
    struct candidate beneath = {0}, elsewhere = {0};
    if (last->beneath) {
        const vec3s up = {{(float)last->up.x, (float)last->up.y, (float)last->up.z}};
        beneath = scored(&cloud, (struct candidate){up, cloud.lidar_m * up.z, 0});
    }
    for (int trial = 0;
         cloud.count >= LEAST_ON && trial < (5 * beneath.score > cloud.count ? TRIALS : SEARCH_TRIALS);
         trial++) {
        const struct candidate plane = draw_plane(&cloud);
        struct candidate *best = plane.up.z > STEEPEST_LEAN ? &beneath : &elsewhere;
        *best = plane.score > best->score ? plane : *best;
    }
    struct road_finding found = {.elsewhere_up = {elsewhere.up.x, elsewhere.up.y, elsewhere.up.z}};
    struct cloud lane = {0};
    gather_lane(&lane, sweep, &turn);
    found.beneath = beneath.score >= LEAST_ON && refine(&lane, &beneath, 2 * THICKNESS_M) &&
                    refine(&lane, &beneath, THICKNESS_M / 2);
    found.up = (struct vec3){beneath.up.x, beneath.up.y, beneath.up.z};
    found.elsewhere = beneath.score < LEAST_ON && is_road_elsewhere(&cloud, elsewhere);
    return found;
}
