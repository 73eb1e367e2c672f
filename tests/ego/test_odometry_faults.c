/* Following the ride when a sensor fails, lies or has slipped. */
#include "base/report.h"
#include "support/course.h"
#include "support/unit.h"

static struct course *under_way(void)
{
    struct course *course = course_open((struct course_plan){.speed_mps = 15, .weave_m = 1.5}, NULL);
    assert_int_equal(course_ride(course, 15), 0);
    return course;
}

static void carries_on_as_the_imu_comes_and_goes(void **state)
{
    (void)state;
    struct course *course = under_way();
    for (int i = 0; i < 4; i++) {
        course->plan.no_imu = !course->plan.no_imu;
        course_assert_follows(course, 7, 0.06);
        assert_int_equal(course->state->faults, 0);
    }
}

static void clip(struct imu_sample *sample)
{
    sample->acceleration_mps2.z = 50;
    sample->rate_radps.x /= 2;
    sample->clipped = true;
}

static void discounts_clipped_samples(void **state)
{
    (void)state;
    struct course *course = under_way();
    course->plan.spoil = clip;
    course_assert_follows(course, 3, 0.06);
    course->plan.spoil = NULL;
    course_assert_follows(course, 15, 0.06);
    assert_int_equal(course->state->faults, 0);
}

static void swap_axes(struct imu_sample *sample)
{
    sample->rate_radps = (struct vec3){sample->rate_radps.y, -sample->rate_radps.x, sample->rate_radps.z};
}

static void spin(struct imu_sample *sample)
{
    sample->rate_radps.z += 0.8;
}

static void shove(struct imu_sample *sample)
{
    sample->acceleration_mps2.x += 20;
}

static void names_an_imu_that_lies_and_forgives_it(void **state)
{
    (void)state;
    void (*const lies[])(struct imu_sample *) = {swap_axes, spin, shove};
    for (int i = 0; i < COUNT_OF(lies); i++) {
        struct course *course = under_way();
        course_ride(course, 12);
        course->plan.spoil = lies[i];
        assert_int_equal(course_ride(course, 4), PILLION_FAULT_BIT(IMU_DISAGREES));
        course_assert_follows(course, 6, 0.1);
        course->plan.spoil = NULL;
        course_assert_follows(course, 20, 0.2);
        assert_int_equal(course->state->faults, 0);
    }
}

static void turn_over(struct imu_sample *sample)
{
    const struct quat over = {0, 1, 0, 0};
    sample->rate_radps = quat_rotate(over, sample->rate_radps);
    sample->acceleration_mps2 = quat_rotate(over, sample->acceleration_mps2);
    sample->level_from_imu = quat_mul(sample->level_from_imu, over);
}

static void starts_without_an_imu_that_is_upside_down(void **state)
{
    (void)state;
    struct course *course = course_open((struct course_plan){.spoil = turn_over}, NULL);
    assert_int_equal(course_ride(course, 4), PILLION_FAULT_BIT(IMU_DISAGREES));
    for (int i = 0; i < 3; i++) {
        course_assert_follows(course, 10, 0.02);
        assert_int_equal(course->state->faults, PILLION_FAULT_BIT(IMU_DISAGREES));
    }
}

static void starts_in_spite_of_a_gyroscope_that_lies(void **state)
{
    (void)state;
    struct course *course =
        course_open((struct course_plan){.speed_mps = 15, .weave_m = 0.5, .spoil = spin}, NULL);
    course_ride(course, 22);
    assert_int_equal(course->state->faults, PILLION_FAULT_BIT(IMU_DISAGREES));
    assert_int_equal(course->state->health, EGO_TRACKING);
    assert_near(vec3_norm(course->state->velocity_mps), 15, 0.5);
}

static void bridges_a_silent_lidar_by_the_imu(void **state)
{
    (void)state;
    struct course *course = under_way();
    course_ride(course, 15);
    course_skip(course, 20);
    course_ride(course, 1);
    assert_int_equal(course->state->epoch, 0);
    course_assert_follows(course, 10, 0.08);
    assert_int_equal(course->state->faults, 0);
}

static void starts_again_after_a_gap_without_an_imu(void **state)
{
    (void)state;
    struct course *course = under_way();
    course->plan.no_imu = true;
    course_skip(course, 20);
    course_ride(course, 1);
    assert_int_equal(course->state->health, EGO_LOST);
    assert_int_not_equal(course->state->epoch, 0);
    course_ride(course, 5);
    course_assert_follows(course, 10, 0.1);
}

static void is_lost_while_covered_and_recovers(void **state)
{
    (void)state;
    struct course *course = under_way();
    course->plan.covered = true;
    course_ride(course, 10);
    assert_int_equal(course->state->health, EGO_LOST);
    course->plan.covered = false;
    course_ride(course, 6);
    course_assert_follows(course, 10, 0.08);
}

static void needs_only_half_the_view(void **state)
{
    (void)state;
    struct course *course = under_way();
    course->plan.half_covered = true;
    course_assert_follows(course, 30, 0.1);
}

static void recovers_when_the_whole_scene_turns_at_once(void **state)
{
    (void)state;
    struct course *course = course_open((struct course_plan){0}, NULL);
    course_ride(course, 15);
    course->plan.lidar_yaw_rad = 0.7;
    course_ride(course, 20);
    assert_int_not_equal(course->state->epoch, 0);
    course_assert_follows(course, 10, 0.02);
}

static void starts_in_motion_with_the_lidar_facing_any_way(void **state)
{
    (void)state;
    const double yaws_deg[] = {-92, 180, 40};
    for (int i = 0; i < COUNT_OF(yaws_deg); i++) {
        struct course *course = course_open(
            (struct course_plan){.speed_mps = 12, .no_imu = true, .lidar_yaw_rad = radians(yaws_deg[i])},
            NULL);
        course_ride(course, 45);
        assert_near(vec3_norm(course->state->velocity_mps), 12, 0.3);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(carries_on_as_the_imu_comes_and_goes),
        cmocka_unit_test(discounts_clipped_samples),
        cmocka_unit_test(names_an_imu_that_lies_and_forgives_it),
        cmocka_unit_test(starts_without_an_imu_that_is_upside_down),
        cmocka_unit_test(starts_in_spite_of_a_gyroscope_that_lies),
        cmocka_unit_test(bridges_a_silent_lidar_by_the_imu),
        cmocka_unit_test(starts_again_after_a_gap_without_an_imu),
        cmocka_unit_test(is_lost_while_covered_and_recovers),
        cmocka_unit_test(needs_only_half_the_view),
        cmocka_unit_test(recovers_when_the_whole_scene_turns_at_once),
        cmocka_unit_test(starts_in_motion_with_the_lidar_facing_any_way),
    };
    return cmocka_run_group_tests(tests, NULL, course_close);
}
