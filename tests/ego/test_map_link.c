/* Matching and subtraction against the local map, and against a prior map that was surveyed here. */
#include "base/kernel.h"
#include "ego/ndt.h"
#include "map/local_map.h"
#include "support/course.h"
#include "support/unit.h"

/* A thousand kilometres from the map's origin, and askew. */
static struct pose map_from_world(void)
{
    return (struct pose){quat_exp((struct vec3){0, 0, 0.6}), {1e6 + 0.3, -7e5 + 0.1, 310.2}};
}

static const struct course_plan STROLL = {.speed_mps = 4, .weave_m = 0.3};
static struct local_map *surveyed;

static int survey(void **state)
{
    (void)state;
    struct course *course = course_open(STROLL, NULL);
    surveyed = local_map_create(kernel_vector_available());
    course_ride(course, 4);
    for (int i = 0; i < 35; i++) {
        course_ride(course, 1);
        local_map_add(surveyed, &course->scan, map_from_world(), (struct vec3){0, 0, 1}, LOCAL_MAP_FIRST);
    }
    return 0;
}

static int finish(void **state)
{
    local_map_destroy(surveyed);
    return course_close(state);
}

static struct map_link link_off_by(struct vec3 miss_m)
{
    return (struct map_link){local_map_voxels(surveyed), pose_compose((struct pose){QUAT_IDENTITY, miss_m},
                                                                      pose_inverse(map_from_world()))};
}

static double scenery_share(const struct course *course)
{
    return (double)course->scenery_subtracted / course->scenery_points;
}

static void aligns_a_scan_from_a_metre_and_three_degrees_out(void **state)
{
    (void)state;
    static struct ndt_points points;
    struct course *course = course_open(STROLL, NULL);
    course_ride(course, 10);
    ndt_thin(&course->scan, 1500, &points, false);
    assert_in_range(points.count, 1200, 1800);
    const struct pose right =
        pose_compose(map_from_world(), (struct pose){QUAT_IDENTITY, course->scan.origin});
    const struct pose guess =
        pose_compose(right, (struct pose){quat_exp((struct vec3){0.01, 0, 0.05}), {0.8, -0.5, 0.2}});
    const struct ndt_result result =
        ndt_align(&points, local_map_voxels(surveyed), guess, NDT_WIDE, kernel_vector_available());
    assert_true(result.converged);
    assert_int_equal(result.weak_count, 0);
    assert_true(result.upright_fit > 0.9);
    const struct pose miss = pose_compose(pose_inverse(right), result.map_from_points);
    assert_near(vec3_norm(miss.position), 0, 0.01);
    assert_near(vec3_norm(quat_log(miss.rotation)), 0, radians(0.03));
}

static void leaves_the_way_along_a_tunnel_alone(void **state)
{
    (void)state;
    static struct ndt_points points;
    struct course *course = course_open((struct course_plan){.tunnel_x_m = -1000}, NULL);
    course_ride(course, 10);
    struct local_map *tunnel = local_map_create(false);
    local_map_add(tunnel, &course->scan, POSE_IDENTITY, (struct vec3){0, 0, 1}, LOCAL_MAP_FIRST);
    ndt_thin(&course->scan, 3000, &points, false);
    const struct pose guess = {QUAT_IDENTITY, vec3_add(course->scan.origin, (struct vec3){0.3, 0.1, 0})};
    const struct ndt_result result = ndt_align(&points, local_map_voxels(tunnel), guess, NDT_NARROW, false);
    local_map_destroy(tunnel);
    assert_int_equal(result.weak_count, 1);
    assert_near(fabs(result.weak[0][0]), 1, 0.01);
    assert_near(result.map_from_points.position.x, guess.position.x, 0.01);
    assert_near(result.map_from_points.position.y, course->scan.origin.y, 0.01);
}

static void joins_and_leaves_a_prior_map_without_a_jump(void **state)
{
    (void)state;
    const struct map_link link = link_off_by((struct vec3){0, 0, 0});
    struct course *course = course_open(STROLL, NULL);
    course_ride(course, 8);
    assert_int_equal(course->scenery_subtracted, 0);
    course->link = &link;
    course_assert_follows(course, 10, 0.02);
    assert_true(course->state->map_trusted);
    assert_true(course->state->map_fit > 0.6);
    assert_true(scenery_share(course) > 0.7);
    course->link = NULL;
    course_assert_follows(course, 10, 0.02);
    assert_false(course->state->map_trusted);
}

static void a_misplaced_map_neither_moves_the_pose_nor_hides_anything(void **state)
{
    (void)state;
    const struct vec3 misses_m[] = {{0.4, 0, 0}, {3, 0, 0}, {0, 0.5, 0}, {500, 0, 0}};
    for (int i = 0; i < COUNT_OF(misses_m); i++) {
        const struct map_link link = link_off_by(misses_m[i]);
        struct course *course = course_open(STROLL, NULL);
        course_ride(course, 8);
        course->link = &link;
        course_assert_follows(course, 5, 0.02);
        assert_false(course->state->map_trusted);
        assert_int_equal(course->scenery_subtracted, 0);
    }
}

static void subtracts_what_has_stood_for_two_seconds(void **state)
{
    (void)state;
    struct course *course = course_open((struct course_plan){0}, NULL);
    course_ride(course, 17);
    assert_int_equal(course->scenery_subtracted, 0);
    course_ride(course, 10);
    assert_true(scenery_share(course) > 0.9);

    course = course_open((struct course_plan){0}, "subtract.enabled");
    course_ride(course, 27);
    assert_int_equal(course->scenery_subtracted, 0);
}

static void keeps_a_pedestrian_beside_a_wall(void **state)
{
    (void)state;
    /* The wall's face is at y = 4.7, and the pedestrian's shoulder 0.25 m from it. */
    const struct course_box walker = {
        .x = -4, .y = 4.2, .length = 0.3, .width = 0.5, .height = 1.7, .speed_mps = 0.8};
    struct course *course = course_open((struct course_plan){.tunnel_x_m = -1000, .visitor = walker}, NULL);
    course_ride(course, 40);
    assert_true(scenery_share(course) > 0.8);
    assert_true(course->visitor_points > 50);
    assert_true(course->visitor_subtracted < course->visitor_points / 10);
}

static void keeps_the_flank_of_a_slow_truck(void **state)
{
    (void)state;
    const struct course_box truck = {
        .x = -3, .y = 3.5, .length = 16, .width = 2.5, .height = 4, .speed_mps = 1, .label = LABEL_MOVING};
    struct course *course = course_open((struct course_plan){.visitor = truck}, NULL);
    course_ride(course, 40);
    assert_int_equal(course->visitor_subtracted, 0);
}

static void forgets_a_parked_car_that_moves_or_has_gone(void **state)
{
    (void)state;
    const struct course_box car = {.x = 6, .y = -3, .length = 4.4, .width = 1.8, .height = 1.5};
    for (int gone = 0; gone <= 1; gone++) {
        struct course *course = course_open((struct course_plan){.visitor = car}, NULL);
        course_ride(course, 27);
        assert_near((double)course->visitor_subtracted / course->visitor_points, 1, 0.2);
        course->plan.visitor.label = LABEL_MOVING;
        course->plan.visitor.x = gone ? 500 : car.x;
        course_ride(course, gone ? 40 : 3);
        course->plan.visitor = car;
        course_ride(course, 1);
        assert_true(course->visitor_subtracted < 0.02 * course->visitor_points);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(aligns_a_scan_from_a_metre_and_three_degrees_out),
        cmocka_unit_test(leaves_the_way_along_a_tunnel_alone),
        cmocka_unit_test(joins_and_leaves_a_prior_map_without_a_jump),
        cmocka_unit_test(a_misplaced_map_neither_moves_the_pose_nor_hides_anything),
        cmocka_unit_test(subtracts_what_has_stood_for_two_seconds),
        cmocka_unit_test(keeps_a_pedestrian_beside_a_wall),
        cmocka_unit_test(keeps_the_flank_of_a_slow_truck),
        cmocka_unit_test(forgets_a_parked_car_that_moves_or_has_gone),
    };
    return cmocka_run_group_tests(tests, survey, finish);
}
