/* Starting and following the ride, with sensors that work. */
#include "support/course.h"
#include "support/unit.h"

static double speed_mps(const struct course *course)
{
    return vec3_norm(course->state->velocity_mps);
}

static void finds_its_speed_in_a_lean_by_the_fourth_sweep(void **state)
{
    (void)state;
    const double speeds_mps[] = {8, 15, 40};
    for (int i = 0; i < 2 * COUNT_OF(speeds_mps); i++) {
        struct course *course = course_open(
            (struct course_plan){.speed_mps = speeds_mps[i / 2], .weave_m = 2, .no_imu = i % 2}, NULL);
        course_ride(course, 1);
        assert_int_equal(course->state->health, EGO_STARTING);
        course_ride(course, 3);
        assert_int_equal(course->state->health, EGO_TRACKING);
        assert_near(speed_mps(course), course_speed_mps(course), 0.05 * course_speed_mps(course));
    }
}

static void knows_its_lean_on_the_side_stand(void **state)
{
    (void)state;
    for (int no_imu = 0; no_imu <= 1; no_imu++) {
        struct course *course =
            course_open((struct course_plan){.lean_rad = radians(-12), .no_imu = no_imu}, NULL);
        course_ride(course, 4);
        course_assert_follows(course, 10, 0.01);
        assert_near(quat_to_euler(course->state->world_from_body.rotation).roll, radians(-12), radians(0.2));
    }
}

static void follows_a_weave_at_speed(void **state)
{
    (void)state;
    for (int no_imu = 0; no_imu <= 1; no_imu++) {
        struct course *course =
            course_open((struct course_plan){.speed_mps = 25, .weave_m = 2.5, .no_imu = no_imu}, NULL);
        assert_int_equal(course_ride(course, 10), 0);
        course_assert_follows(course, 40, no_imu ? 0.3 : 0.1);
        assert_int_equal(course->state->faults, 0);
    }
}

/* How thick a wall straight behind appears. Half of it is seen as the sweep starts, and half as it ends. */
static double smear_m(const char *setting)
{
    struct course *course = course_open(
        (struct course_plan){.speed_mps = 20, .visitor = {.x = -30, .length = 1, .width = 8, .height = 4}},
        setting);
    course_ride(course, 8);
    float least = INFINITY, most = -INFINITY;
    for (int pixel = 0; pixel < sweep_pixels(&course->sweep); pixel++)
        if (course->on_visitor[pixel])
            least = min_float(least, course->scan.x[pixel]), most = max_float(most, course->scan.x[pixel]);
    return most - least;
}

static void straightens_a_wall_across_the_seam(void **state)
{
    (void)state;
    assert_near(smear_m(NULL), 0.06, 0.05);
    assert_near(smear_m("deskew.enabled"), 2, 0.15);
}

static void keeps_its_speed_through_a_tunnel(void **state)
{
    (void)state;
    struct course *course = course_open(
        (struct course_plan){.speed_mps = 25, .acceleration_mps2 = -1, .weave_m = 0.3, .tunnel_x_m = 40},
        NULL);
    course_ride(course, 5);
    for (int i = 0; i < 130; i++) {
        assert_int_equal(course_ride(course, 1), 0);
        assert_int_equal(course->state->health, EGO_TRACKING);
        assert_near(speed_mps(course), course_speed_mps(course), 0.7);
    }
}

static void gives_no_pose_until_something_shows_its_speed(void **state)
{
    (void)state;
    struct course *course =
        course_open((struct course_plan){.speed_mps = 15, .weave_m = 0.5, .bare = true}, NULL);
    course_ride(course, 12);
    assert_int_equal(course->state->health, EGO_STARTING);
    course->plan.bare = false;
    course_ride(course, 5);
    assert_int_equal(course->state->health, EGO_TRACKING);
    assert_near(speed_mps(course), course_speed_mps(course), 0.5);
}

static void starts_again_when_the_street_refutes_its_speed(void **state)
{
    (void)state;
    struct course *course = course_open((struct course_plan){.speed_mps = 15, .bare = true}, NULL);
    course_ride(course, 10);
    /* A bike that glides without the least wobble cannot be told from one that stands. */
    assert_int_equal(course->state->health, EGO_TRACKING);
    assert_near(speed_mps(course), 0, 0.5);
    course->plan.bare = false;
    course_ride(course, 15);
    assert_int_not_equal(course->state->epoch, 0);
    course_assert_follows(course, 5, 0.05);
}

static void is_not_carried_off_by_a_truck_alongside(void **state)
{
    (void)state;
    const double speeds_mps[][2] = {{0, 0.5}, {15, 15}, {15, 14.5}};
    for (int i = 0; i < 2 * COUNT_OF(speeds_mps); i++) {
        const struct course_box truck = {
            .y = 3, .length = 16, .width = 2.5, .height = 4, .speed_mps = speeds_mps[i / 2][1]};
        struct course *course = course_open(
            (struct course_plan){.speed_mps = speeds_mps[i / 2][0], .visitor = truck, .no_imu = i % 2}, NULL);
        course_ride(course, 6);
        course_assert_follows(course, 15, 0.08);
    }
}

static void vector_and_plain_kernels_agree_to_the_bit(void **state)
{
    (void)state;
    static struct scan first;
    const struct course_plan plan = {.speed_mps = 6, .weave_m = 1};
    struct course *course = course_open(plan, NULL);
    course_ride(course, 28);
    first = course->scan;
    const struct vec3 position = course->state->world_from_body.position;
    assert_true(course->scenery_subtracted > 0);

    course = course_open(plan, "cpu.vector");
    course_ride(course, 28);
    assert_memory_equal(&position, &course->state->world_from_body.position, sizeof position);
    assert_memory_equal(first.x, course->scan.x, sizeof first.x);
    assert_memory_equal(first.label, course->scan.label, sizeof first.label);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_its_speed_in_a_lean_by_the_fourth_sweep),
        cmocka_unit_test(knows_its_lean_on_the_side_stand),
        cmocka_unit_test(follows_a_weave_at_speed),
        cmocka_unit_test(straightens_a_wall_across_the_seam),
        cmocka_unit_test(keeps_its_speed_through_a_tunnel),
        cmocka_unit_test(gives_no_pose_until_something_shows_its_speed),
        cmocka_unit_test(starts_again_when_the_street_refutes_its_speed),
        cmocka_unit_test(is_not_carried_off_by_a_truck_alongside),
        cmocka_unit_test(vector_and_plain_kernels_agree_to_the_bit),
    };
    return cmocka_run_group_tests(tests, NULL, course_close);
}
