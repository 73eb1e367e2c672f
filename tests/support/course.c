#include "support/course.h"

#include "pipeline/stage_settings.h"

#include <stdlib.h>
#include <string.h>

#include "support/outline.h"
#include "support/unit.h"

#define SWEEP_NS (100 * NS_PER_MS)
#define IMU_STEP_NS (10 * NS_PER_MS)
#define IMU_LATE_NS (12 * NS_PER_MS)
#define LIDAR_HEIGHT_M 1.9
#define WEAVE_RADPS (M_PI / 2)
#define BLOCK_M 14.0
#define REACH_M 70.0

enum { RINGS = 32, COLUMNS = 720, BLOCKS_EACH_WAY = 4, MOST_BOXES = 8 * BLOCKS_EACH_WAY + 8 };

static struct course shared;

static struct pose body_at(const struct course_plan *plan, double t)
{
    const double y = plan->weave_m * cos(WEAVE_RADPS * t),
                 vy = -plan->weave_m * WEAVE_RADPS * sin(WEAVE_RADPS * t);
    const double yaw = atan2(vy, plan->speed_mps + plan->acceleration_mps2 * t);
    const double roll = plan->lean_rad + atan(square(WEAVE_RADPS) * y / GRAVITY_MPS2);
    return (struct pose){quat_from_euler((struct euler){roll, 0, yaw}),
                         {(plan->speed_mps + plan->acceleration_mps2 * t / 2) * t, y, 0}};
}

static struct pose lidar_at(const struct course_plan *plan, double t)
{
    return pose_compose(body_at(plan, t), (struct pose){quat_exp((struct vec3){0, 0, plan->lidar_yaw_rad}),
                                                        {0, 0, LIDAR_HEIGHT_M}});
}

struct pose course_truth(const struct course *course)
{
    return body_at(&course->plan, seconds(course->t_ns));
}

double course_speed_mps(const struct course *course)
{
    return vec3_norm(vec3_sub(body_at(&course->plan, seconds(course->t_ns) + 1e-4).position,
                              course_truth(course).position)) /
           1e-4;
}

/* From 0 to 1, and always the same for one block. */
static double lot(int block, int which)
{
    const double whirl = 4375.85 * sin(block * 12.99 + which * 78.23);
    return whirl - floor(whirl);
}

/* The visitor comes first. */
static int list_boxes(const struct course_plan *plan, double t, struct course_box *boxes)
{
    const double bike_x = body_at(plan, t).position.x;
    int count = 1;
    boxes[0] = plan->visitor;
    for (int i = -BLOCKS_EACH_WAY; i <= BLOCKS_EACH_WAY && !plan->bare; i++) {
        const int block = (int)floor(bike_x / BLOCK_M) + i;
        const double x = block * BLOCK_M;
        for (int side = -1; side <= 1; side += 2) {
            if (plan->tunnel_x_m != 0 && x > plan->tunnel_x_m) {
                boxes[count++] = (struct course_box){
                    .x = x, .y = 5.2 * side, .length = BLOCK_M + 1, .width = 1, .height = 6};
                continue;
            }
            boxes[count++] = (struct course_box){.x = x + 4 * lot(block, side),
                                                 .y = side * (14 + 5 * lot(block, 2 * side)),
                                                 .length = 5 + 4 * lot(block, 3 * side),
                                                 .width = 8,
                                                 .height = 7};
            boxes[count++] = (struct course_box){.x = x + 12 * lot(block, 4 * side),
                                                 .y = 7.3 * side,
                                                 .length = 0.2,
                                                 .width = 0.2,
                                                 .height = 5};
        }
    }
    return count;
}

static double range_to_box(const struct course_box *box, double t, struct vec3 from, struct vec3 ray)
{
    const double centre[3] = {box->x + box->speed_mps * t - from.x, box->y - from.y,
                              box->height / 2 - from.z};
    const double half[3] = {box->length / 2, box->width / 2, box->height / 2},
                 along[3] = {ray.x, ray.y, ray.z};
    double enter = 0, leave = INFINITY;
    for (int k = 0; k < 3; k++) {
        const double per_m = 1 / (along[k] + 1e-12), near = centre[k] * per_m - half[k] * fabs(per_m);
        const double far = near + 2 * half[k] * fabs(per_m);
        enter = near > enter ? near : enter, leave = far < leave ? far : leave;
    }
    return enter > 0 && enter < leave ? enter : INFINITY;
}

static void cast_column(struct course *course, int column, const struct course_box *boxes, int count)
{
    struct sweep *sweep = &course->sweep;
    const double t = seconds(sweep->start_ns) + sweep->time_s[column], azimuth = sweep->azimuth_rad[column];
    const struct pose lidar = lidar_at(&course->plan, t);
    const struct vec3 out = {cos(azimuth), sin(azimuth), 0};
    const struct vec3 across = quat_rotate(lidar.rotation, (struct vec3){-out.y, out.x, 0});
    int in_fan[MOST_BOXES], fan_count = 0;
    for (int i = 0; i < count; i++) {
        const struct course_box *b = &boxes[i];
        const struct vec3 centre =
            vec3_sub((struct vec3){b->x + b->speed_mps * t, b->y, b->height / 2}, lidar.position);
        in_fan[fan_count] = i;
        fan_count += 2 * fabs(vec3_dot(centre, across)) <
                     b->length * fabs(across.x) + b->width * fabs(across.y) + b->height * fabs(across.z);
    }
    const bool covered = course->plan.covered || (course->plan.half_covered && azimuth < 0);
    for (int ring = 0, pixel = column * RINGS; ring < RINGS; ring++, pixel++) {
        const double up = sinf(sweep->elevation_rad[ring]), level = sqrt(1 - up * up);
        const struct vec3 beam = {out.x * level, out.y * level, up}, ray = quat_rotate(lidar.rotation, beam);
        double range = ray.z < 0 ? -lidar.position.z / ray.z : INFINITY;
        course->on_visitor[pixel] = false;
        for (int i = 0; i < fan_count; i++) {
            const double to_box = range_to_box(&boxes[in_fan[i]], t, lidar.position, ray);
            if (to_box < range)
                range = to_box, course->on_visitor[pixel] = in_fan[i] == 0;
        }
        range = range < REACH_M && !covered ? range + 0.06 * (erand48(course->seed) - 0.5) : 0;
        sweep->range_m[pixel] = (float)range;
        sweep->x[pixel] = (float)(range * beam.x), sweep->y[pixel] = (float)(range * beam.y),
        sweep->z[pixel] = (float)(range * beam.z);
    }
}

static struct vec3 disturbed(struct course *course, struct vec3 real, struct vec3 bias, double noise)
{
    struct vec3 read = vec3_add(real, bias);
    read.x += outline_noise(noise, course->seed);
    read.y += outline_noise(noise, course->seed);
    read.z += outline_noise(noise, course->seed);
    return read;
}

static void feed_imu(struct course *course)
{
    struct course_plan plan = course->plan;
    plan.lidar_yaw_rad = 0;
    for (; course->imu_ns < course->t_ns - IMU_LATE_NS; course->imu_ns += IMU_STEP_NS) {
        const double t = seconds(course->imu_ns), h = 1e-3;
        const struct pose before = lidar_at(&plan, t - h), now = lidar_at(&plan, t),
                          after = lidar_at(&plan, t + h);
        struct vec3 force = vec3_scale(
            vec3_sub(vec3_add(before.position, after.position), vec3_scale(now.position, 2)), 1 / (h * h));
        force.z += GRAVITY_MPS2;
        const struct vec3 rate =
            vec3_scale(quat_log(quat_mul(quat_inverse(before.rotation), after.rotation)), 0.5 / h);
        struct imu_sample sample = {
            .t_ns = course->imu_ns, .level_from_imu = now.rotation, .has_attitude = true};
        sample.acceleration_mps2 = disturbed(course, quat_rotate(quat_inverse(now.rotation), force),
                                             (struct vec3){0.04, -0.03, 0.05}, 0.1);
        sample.rate_radps = disturbed(course, rate, (struct vec3){0.003, -0.002, 0.003}, 0.003);
        if (plan.spoil)
            plan.spoil(&sample);
        if (!plan.no_imu)
            ego_imu(course->ego, &sample);
    }
}

int course_close(void **state)
{
    (void)state;
    ego_destroy(shared.ego);
    shared.ego = NULL;
    return 0;
}

struct course *course_open(struct course_plan plan, const char *setting)
{
    static struct config config;
    config_defaults(&config);
    assert_true(!setting || config_set(&config, setting, "false", NULL));
    course_close(NULL);
    memset(&shared, 0, sizeof shared);
    shared.plan = plan;
    const struct ego_settings settings = pipeline_ego_settings(&config);
    shared.ego = ego_create(&settings);
    assert_non_null(shared.ego);

    struct sweep *sweep = &shared.sweep;
    sweep->rings = sweep->stride = RINGS;
    sweep->columns = COLUMNS;
    sweep->azimuth_step_rad = (float)(2 * M_PI / COLUMNS);
    for (int ring = 0; ring < RINGS; ring++)
        sweep->elevation_rad[ring] = (float)radians((ring - 23) * 4.0 / 3);
    for (int column = 0; column < COLUMNS; column++) {
        sweep->azimuth_rad[column] = (float)M_PI - (float)column * sweep->azimuth_step_rad;
        sweep->time_s[column] = (float)(seconds(SWEEP_NS) * column / COLUMNS);
    }
    return &shared;
}

void course_skip(struct course *course, int sweeps)
{
    course->t_ns += sweeps * SWEEP_NS;
    feed_imu(course);
}

/* Stands in for the stages between ego_sweep and ego_remember. */
static void label_and_subtract(struct course *course)
{
    struct scan *scan = &course->scan;
    const double road_z = course->state->world_from_body.position.z - scan->origin.z;
    for (int pixel = 0; pixel < RINGS * COLUMNS; pixel++)
        if (scan->label[pixel] == LABEL_NOVEL && scan->z[pixel] < road_z + 0.3)
            scan->label[pixel] = LABEL_GROUND;
    const struct subtraction map = ego_subtraction(course->ego, course->link, scan);
    KERNEL_PICK(kernel_vector_available(), subtract_novel)(&map, scan);
    course->visitor_points = course->visitor_subtracted = course->scenery_points =
        course->scenery_subtracted = 0;
    for (int pixel = 0; pixel < RINGS * COLUMNS; pixel++) {
        const bool subtracted = scan->label[pixel] == LABEL_MAP, visitor = course->on_visitor[pixel];
        if (!subtracted && scan->label[pixel] != LABEL_NOVEL)
            continue;
        *(visitor ? &course->visitor_points : &course->scenery_points) += 1;
        *(visitor ? &course->visitor_subtracted : &course->scenery_subtracted) += subtracted;
        if (visitor && course->plan.visitor.label != LABEL_NONE)
            scan->label[pixel] = (uint8_t)course->plan.visitor.label;
    }
}

uint64_t course_ride(struct course *course, int sweeps)
{
    uint64_t faults = 0;
    for (int i = 0; i < sweeps; i++) {
        course->sweep.start_ns = course->t_ns;
        course_skip(course, 1);
        course->sweep.end_ns = course->t_ns;
        struct course_box boxes[MOST_BOXES];
        const int count = list_boxes(&course->plan, seconds(course->t_ns), boxes);
        for (int column = 0; column < COLUMNS; column++)
            cast_column(course, column, boxes, count);
        course->state = ego_sweep(course->ego, &course->sweep, course->link, &course->scan);
        label_and_subtract(course);
        ego_remember(course->ego, &course->scan);
        faults |= course->state->faults;
    }
    return faults;
}

void course_assert_follows(struct course *course, int sweeps, double tolerance_m)
{
    const struct pose told_back = pose_inverse(course->state->world_from_body),
                      true_back = pose_inverse(course_truth(course));
    const uint32_t epoch = course->state->epoch;
    for (int i = 0; i < sweeps; i++) {
        course_ride(course, 1);
        const struct ego_state *state = course->state;
        const struct pose truth = course_truth(course);
        assert_int_equal(state->health, EGO_TRACKING);
        assert_int_equal(state->epoch, epoch);
        assert_near(vec3_norm(vec3_sub(pose_apply(told_back, state->world_from_body.position),
                                       pose_apply(true_back, truth.position))),
                    0, tolerance_m);
        assert_near(quat_to_euler(quat_mul(state->level_from_world, state->world_from_body.rotation)).roll,
                    quat_to_euler(truth.rotation).roll, radians(0.8));
    }
}
