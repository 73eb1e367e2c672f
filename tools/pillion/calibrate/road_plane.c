#include "tools/pillion/calibrate/road_plane.h"

#include "base/matrix.h"
#include "sensors/rotation_matrix.h"

#define REACH_M 14.0
#define LOWEST_M 0.2
#define CARRIER_M 1.5 /* nearer echoes may be of a car's roof */
#define HIGHEST_M 6.0
#define GUESS_TOLERANCE_M 0.08
#define TOLERANCE_M                                                                                  \
    0.025           /* far less than a kerb, so that no tilted plane takes in both road and pavement \
                     */
#define ALIGNED 0.7 /* the cosine of 45 degrees */
#define WALL_WEIGHT 0.3
enum { MAX_POINTS = 2048, LEAST_POINTS = 100, TRIALS = 120, REFITS = 3, PIXEL_STEP = 37, LOW_ECHOES = 4 };

struct cloud {
    int count;
    struct vec3 point[MAX_POINTS];
    struct vec3 up;
    double tolerance_m;
    bool any_way_up;
};

/* Far points count for less: the road bends, and it is its height under the bike that is wanted. */
static double weight_of(const struct cloud *cloud, struct road_plane plane, struct vec3 point)
{
    const double miss = (vec3_dot(plane.up, point) + plane.height_m) / cloud->tolerance_m;
    return fabs(miss) < 1 ? (1 - miss * miss) / (1 + vec3_dot(point, point) / square(REACH_M / 2)) : 0;
}

static struct road_plane plane_through(struct vec3 point, struct vec3 normal)
{
    const double length = vec3_norm(normal), height_m = length > 1e-9 ? -vec3_dot(normal, point) / length : 0;
    if (fabs(height_m) < LOWEST_M || fabs(height_m) > HIGHEST_M)
        return (struct road_plane){0};
    return (struct road_plane){true, vec3_scale(normal, copysign(1 / length, height_m)), fabs(height_m)};
}

static double score_of(const struct cloud *cloud, struct road_plane plane)
{
    const double alignment = vec3_dot(plane.up, cloud->up);
    if (!plane.found || (!cloud->any_way_up && alignment < ALIGNED))
        return 0;
    double score = 0;
    for (int i = 0; i < cloud->count; i++)
        score += weight_of(cloud, plane, cloud->point[i]);
    return fabs(alignment) < ALIGNED ? WALL_WEIGHT * score : score;
}

static struct road_plane refit(const struct cloud *cloud, struct road_plane plane)
{
    double total = 0, mean[3] = {0}, scatter[3][3] = {{0}};
    int count = 0;
    for (int i = 0; i < cloud->count; i++) {
        const double weight = weight_of(cloud, plane, cloud->point[i]);
        const double p[3] = {cloud->point[i].x, cloud->point[i].y, cloud->point[i].z};
        total += weight;
        count += weight > 0;
        for (int j = 0; j < 9; j++)
            scatter[j / 3][j % 3] += weight * p[j / 3] * p[j % 3];
        for (int j = 0; j < 3; j++)
            mean[j] += weight * p[j];
    }
    if (count < LEAST_POINTS)
        return (struct road_plane){0};
    for (int j = 0; j < 9; j++)
        scatter[j / 3][j % 3] -= mean[j / 3] * mean[j % 3] / total;
    double spreads[3], axes[9];
    matrix_eigen(3, &scatter[0][0], spreads, axes);
    return plane_through(vec3_scale((struct vec3){mean[0], mean[1], mean[2]}, 1 / total),
                         (struct vec3){axes[0], axes[1], axes[2]});
}

static struct vec3 draw(const struct cloud *cloud, uint32_t *state)
{
    *state = *state * 1664525U + 1013904223U;
    return cloud->point[(*state >> 8) % (uint32_t)cloud->count];
}

static struct road_plane best_plane(const struct cloud *cloud)
{
    struct road_plane best = {0};
    double best_score = 0;
    uint32_t state = 1;
    for (int trial = 0; trial < (cloud->any_way_up ? 10 : 1) * TRIALS && cloud->count >= LEAST_POINTS;
         trial++) {
        const struct vec3 a = draw(cloud, &state), b = draw(cloud, &state), c = draw(cloud, &state);
        const struct road_plane plane = plane_through(a, vec3_cross(vec3_sub(b, a), vec3_sub(c, a)));
        const double score = score_of(cloud, plane);
        if (score > best_score) {
            best = plane;
            best_score = score;
        }
    }
    for (int i = 0; i < REFITS && best.found; i++)
        best = refit(cloud, best);
    return best;
}

static int pixel_step(const struct sweep *sweep)
{
    return max_int(PIXEL_STEP, sweep_pixels(sweep) / MAX_POINTS + 1) | 1;
}

static bool is_in_reach(const struct sweep *sweep, int pixel)
{
    return sweep->range_m[pixel] > 0 && sweep->range_m[pixel] < REACH_M;
}

static struct vec3 point_at(const struct sweep *sweep, int pixel)
{
    return vec3_of_floats(sweep_point(sweep, pixel));
}

struct road_plane road_plane_guess(const struct sweep *sweep, struct vec3 up)
{
    struct cloud cloud = {.up = up, .tolerance_m = GUESS_TOLERANCE_M, .any_way_up = true};
    for (int pixel = 0; pixel < sweep_pixels(sweep); pixel += pixel_step(sweep))
        if (is_in_reach(sweep, pixel))
            cloud.point[cloud.count++] = point_at(sweep, pixel);
    return best_plane(&cloud);
}

/* Between houses few of a sparse sensor's echoes are from the road, too few for three to be drawn by chance.
 * So each column gives only its lowest ones, which lie on the road if any does. */
struct road_plane road_plane_beneath(const struct sweep *sweep, struct vec3 up)
{
    struct cloud cloud = {.up = up, .tolerance_m = GUESS_TOLERANCE_M};
    const int step = sweep->columns * LOW_ECHOES / (MAX_POINTS - LOW_ECHOES) + 1;
    const int ring_step = max_int(sweep->rings / 16, 1);
    for (int column = 0; column < sweep->columns; column += step)
        for (int rank = 0, taken = 0; rank < sweep->rings && taken < LOW_ECHOES; rank += ring_step) {
            const int pixel = column * sweep->stride + (up.z < 0 ? sweep->rings - 1 - rank : rank);
            const struct vec3 point = point_at(sweep, pixel);
            if (sweep->range_m[pixel] > CARRIER_M && sweep->range_m[pixel] < 2 * REACH_M &&
                vec3_dot(point, up) < -LOWEST_M) {
                cloud.point[cloud.count++] = point;
                taken++;
            }
        }
    return best_plane(&cloud);
}

struct road_plane road_plane_measure(const struct scan *scan, struct vec3 up)
{
    struct cloud cloud = {.up = up, .tolerance_m = TOLERANCE_M};
    const struct pose lidar_from_scan = pose_inverse(scan_middle_pose(scan));
    for (int pixel = 0; pixel < sweep_pixels(scan->sweep); pixel += pixel_step(scan->sweep))
        if (is_in_reach(scan->sweep, pixel))
            cloud.point[cloud.count++] =
                pose_apply(lidar_from_scan, (struct vec3){scan->x[pixel], scan->y[pixel], scan->z[pixel]});
    return best_plane(&cloud);
}

struct pose scan_middle_pose(const struct scan *scan)
{
    const vec4 *m = scan->scan_from_lidar[SCAN_STEPS / 2].raw;
    struct mat3 rotation;
    for (int i = 0; i < 9; i++)
        rotation.m[i / 3][i % 3] = m[i % 3][i / 3];
    struct pose pose = {.position = {m[3][0], m[3][1], m[3][2]}};
    quat_from_rotation_matrix(&rotation, 1, &pose.rotation);
    return pose;
}
