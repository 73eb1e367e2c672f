#include "ego/level.h"

#include "base/matrix.h"

#define ROAD_REACH_M 20.0F
#define ROAD_THICKNESS_M 0.1
#define ROAD_MISS_M 0.5    /* how far the road may be from where the mounting puts it */
#define ROAD_LEAST_UP 0.55 /* the cosine of the steepest lean */
#define ROAD_LOOK_EVERY_M 25.0
#define ROAD_MEMORY_M 3000.0 /* over which hills average out */

#define CALM_MPS2 1.0
#define CALM_ENOUGH_S 10.0 /* for the device to get over a bend */
#define FIRST_CALM_S 1.5   /* for the accelerometer to have a say in whether the device is right */
#define DEVICE_UP_RAD 0.004
#define DEVICE_WRONG_RAD 0.02
#define SMOOTHING_S 1.5

#define TILT_LEFT_ALONE \
    0.5 /* deviations: each turn kinks the path, so the world does not follow every waver */
#define STIFF_TILT_RAD 0.008 /* more than an IMU starts with, so only the drift of a long ride is undone */
#define LEVELLING_S 3.0
#define LEVELLING_RADPS 0.002

enum { ROAD_POINTS = 400, ROAD_TRIALS = 150, ROAD_LEAST_POINTS = 30 };

struct plane {
    struct vec3 normal, point;
};

static double height_above(struct plane plane, struct vec3 point)
{
    return vec3_dot(plane.normal, vec3_sub(point, plane.point));
}

static int near_points(const struct sweep *sweep, struct pose body_from_lidar, struct vec3 *points)
{
    int count = 0;
    const int pixels = sweep_pixels(sweep), every = (pixels / ROAD_POINTS + 1) | 1;
    for (int i = 0; i < pixels && count < ROAD_POINTS; i += every + (every % 3 == 0 ? 2 : 0))
        if (sweep->range_m[i] > 0 && sweep->range_m[i] < ROAD_REACH_M)
            points[count++] = pose_apply(body_from_lidar, vec3_of_floats(sweep_point(sweep, i)));
    return count;
}

/* Nothing is seen beneath a road, so points there count against it. */
static int road_score(struct plane plane, const struct vec3 *points, int count)
{
    if (!(plane.normal.z > ROAD_LEAST_UP) || fabs(height_above(plane, (struct vec3){0, 0, 0})) > ROAD_MISS_M)
        return 0;
    int score = 0;
    for (int i = 0; i < count; i++) {
        const double height_m = height_above(plane, points[i]);
        score += (fabs(height_m) < ROAD_THICKNESS_M) - (height_m < -3 * ROAD_THICKNESS_M);
    }
    return score;
}

static struct plane plane_from(struct vec3 normal, struct vec3 point)
{
    return (struct plane){vec3_scale(normal, copysign(1 / fmax(vec3_norm(normal), 1e-12), normal.z)), point};
}

/* Least squares, with less weight on what is near the edge of the slab, such as a pavement. */
static struct plane refine(struct plane plane, const struct vec3 *points, int count)
{
    double sums[4][4] = {{0}}, covariance[9], values[3], axes[9];
    for (int k = 0; k < count; k++) {
        const double weight = square(fmax(1 - square(height_above(plane, points[k]) / ROAD_THICKNESS_M), 0));
        const double p[4] = {points[k].x, points[k].y, points[k].z, 1};
        for (int i = 0; i < 16; i++)
            sums[i / 4][i % 4] += weight * p[i / 4] * p[i % 4];
    }
    const double total = fmax(sums[3][3], 1e-9);
    for (int i = 0; i < 9; i++)
        covariance[i] = sums[i / 3][i % 3] - sums[3][i / 3] * sums[3][i % 3] / total;
    matrix_eigen(3, covariance, values, axes);
    return plane_from(vec3_at(axes), vec3_scale(vec3_at(sums[3]), 1 / total));
}

bool level_find_road(const struct sweep *sweep, struct pose body_from_lidar, struct vec3 *up)
{
    struct vec3 points[ROAD_POINTS];
    const int count = near_points(sweep, body_from_lidar, points);
    struct plane best = {0};
    int best_score = 0;
    uint64_t rng = 1;
    for (int trial = 0; trial < ROAD_TRIALS && count >= ROAD_LEAST_POINTS; trial++) {
        struct vec3 corner[3];
        for (int i = 0; i < 3; i++) {
            rng = rng * UINT64_C(6364136223846793005) + 1;
            corner[i] = points[(rng >> 33) % count];
        }
        const struct plane plane =
            plane_from(vec3_cross(vec3_sub(corner[1], corner[0]), vec3_sub(corner[2], corner[0])), corner[0]);
        const int score = road_score(plane, points, count);
        if (score > best_score)
            best = plane, best_score = score;
    }
    if (best_score < ROAD_LEAST_POINTS)
        return false;
    for (int i = 0; i < 3; i++)
        best = refine(best, points, count);
    *up = best.normal;
    return true;
}

struct quat level_attitude(struct vec3 up, double yaw_rad)
{
    return quat_from_euler((struct euler){atan2(up.y, up.z), -asin(clamp(up.x, -1, 1)), yaw_rad});
}

struct quat level_turn_to_z(struct vec3 up)
{
    return quat_normalise((struct quat){1 + up.z, up.y, -up.x, 0});
}

/* A standing accelerometer cannot tell its bias from a slope. The device, calibrated by its maker, can. */
static void hear_device(struct level *level, struct filter *filter, const struct imu_log *imu,
                        const struct sweep *sweep)
{
    struct vec3 up;
    if (level->device_heard || !imu_log_up(imu, filter->motion.t_ns, &up))
        return;
    const struct vec3 felt = imu_log_mean(imu, sweep->start_ns, sweep->end_ns).force_mps2;
    level->unrest_s -= seconds(sweep->end_ns - sweep->start_ns);
    if (vec3_norm(vec3_cross(felt, up)) > CALM_MPS2)
        level->unrest_s = CALM_ENOUGH_S;
    up = quat_rotate(filter->motion.world_from_imu_frame.rotation, up);
    if (level->unrest_s > 0 || vec3_norm(vec3_sub(up, filter->motion.up)) > DEVICE_WRONG_RAD)
        return;
    level->device_heard = true;
    const double along_x[FILTER_SIZE] = {[FILTER_UP] = 1}, along_y[FILTER_SIZE] = {[FILTER_UP + 1] = 1};
    filter_observe(filter, along_x, up.x - filter->motion.up.x, DEVICE_UP_RAD);
    filter_observe(filter, along_y, up.y - filter->motion.up.y, DEVICE_UP_RAD);
}

static void follow_road(struct level *level, struct motion *motion, const struct sweep *sweep,
                        struct pose body_from_lidar)
{
    level->since_ground_m += vec3_norm(motion->velocity_mps) * seconds(sweep->end_ns - sweep->start_ns);
    if (level->since_ground_m < ROAD_LOOK_EVERY_M)
        return;
    level->since_ground_m = 0;
    struct vec3 road;
    if (!level_find_road(sweep, body_from_lidar, &road))
        return;
    const struct vec3 off = vec3_sub(quat_rotate(motion->world_from_imu_frame.rotation, road), motion->up);
    const double gain = ROAD_LOOK_EVERY_M / ROAD_MEMORY_M;
    const double error[FILTER_SIZE] = {[FILTER_UP] = gain * off.x, [FILTER_UP + 1] = gain * off.y};
    motion_correct(motion, error);
}

void level_begin(struct level *level)
{
    *level = (struct level){.up = {0, 0, 1}, .unrest_s = FIRST_CALM_S};
}

void level_rest(struct level *level)
{
    level->unrest_s = 0;
}

void level_aid(struct level *level, struct filter *filter, const struct imu_log *imu,
               const struct sweep *sweep, struct pose body_from_lidar)
{
    if (imu)
        hear_device(level, filter, imu, sweep);
    else
        follow_road(level, &filter->motion, sweep, body_from_lidar);
    const double gain = fmin(seconds(sweep->end_ns - sweep->start_ns) / SMOOTHING_S, 1);
    const struct vec3 up = vec3_add(level->up, vec3_scale(vec3_sub(filter->motion.up, level->up), gain));
    level->up = vec3_scale(up, 1 / vec3_norm(up));
}

struct quat level_world_turn(struct level *level, const struct filter *filter, bool stiff, double elapsed_s)
{
    const struct vec3 up = level->up;
    const double tilt_rad = hypot(up.x, up.y);
    const double doubt_rad = filter_deviation(filter, FILTER_UP);
    const double excess_rad = tilt_rad - (stiff ? STIFF_TILT_RAD + doubt_rad : TILT_LEFT_ALONE * doubt_rad);
    if (excess_rad <= 0)
        return QUAT_IDENTITY;
    const double turn_rad = fmin(excess_rad / LEVELLING_S, LEVELLING_RADPS) * elapsed_s;
    const struct quat turn = quat_exp(vec3_scale((struct vec3){up.y, -up.x, 0}, turn_rad / tilt_rad));
    level->up = quat_rotate(turn, up);
    return turn;
}
