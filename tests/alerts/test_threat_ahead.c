/* Forward and crossing. */
#include "stage.h"

static void forward_warns_of_standing_slower_and_braking_cars(void **state)
{
    (void)state;
    start(20);
    add_car(90, 0.8F, 0, 0);
    assert_near(until_level(2, PILLION_FORWARD, PILLION_NO_SIDE).gap, 20 * 2.7, 2.1);
    start(20);
    add_car(60, 0, 9, 0);
    assert_near(until_level(2, PILLION_FORWARD, PILLION_NO_SIDE).gap, 11 * 2.7, 1.2);
    start(20);
    add_car(33.5F, 0, 20, 0);
    assert_int_equal(worst_level(20), 0);
    first->acceleration = -3;
    until_level(2, PILLION_FORWARD, PILLION_NO_SIDE);
    assert_near((20 - first->vx) / 3, sqrt(2 * 30 / 3.0) - 3, 0.11);
}

static void a_rider_who_brakes_enough_is_left_alone(void **state)
{
    (void)state;
    start(14);
    add_car(55, 0, 0, 0);
    bike_braking_mps2 = 2;
    assert_true(worst_level(80) < 2);
    start(20);
    add_car(55, 0, 0, 0);
    bike_braking_mps2 = 1;
    assert_true(until_level(2, PILLION_FORWARD, PILLION_NO_SIDE).gap > 40);
}

static int level_in_bend(float along_m, float left_m, double roll)
{
    start(20);
    report.ego.roll = roll;
    report.ego.yaw_rate = 0.2;
    report.path.count = 30;
    for (int i = 0; i < report.path.count; i++) {
        report.path.xy[i][0] = 100 * sinf(0.03F * (float)i);
        report.path.xy[i][1] = 100 - 100 * cosf(0.03F * (float)i);
    }
    const float angle = along_m / 100;
    add_car((100 - left_m) * sinf(angle), 100 - (100 - left_m) * cosf(angle), 0, 0)->heading = angle;
    for (int i = 0; i < 10; i++) {
        report.t_ns += 100 * NS_PER_MS;
        alerts_update(&alerts, &report);
    }
    return report.alert_count ? report.alerts[0].level : 0;
}

static void forward_follows_the_bend_and_is_earlier_in_a_lean(void **state)
{
    (void)state;
    assert_int_equal(level_in_bend(25, 0, -0.39), 2);
    assert_int_equal(level_in_bend(25, -3.2F, -0.39), 0); /* dead ahead, but off the path */
    assert_int_equal(level_in_bend(61, 0, 0), 1);
    assert_int_equal(level_in_bend(61, 0, -0.39), 2);
}

static void what_a_bending_path_only_brushes_is_warned_of_late(void **state)
{
    (void)state;
    assert_int_equal(level_in_bend(30, 0.7F, -0.39), 2);
    assert_int_equal(level_in_bend(30, 0.95F, -0.39), 1);
    assert_int_equal(level_in_bend(20, 0.95F, -0.39), 2);
}

static void crossing_warns_only_of_what_will_be_there(void **state)
{
    (void)state;
    start(14);
    add_car(70, -40, 0, 8);
    until_level(2, PILLION_CROSSING, PILLION_RIGHT);
    assert_near((first->x - 0.9 - 1.3) / 14, 2.7, 0.2);
    start(14);
    add_car(70, -25, 0, 8);
    add_car(70, 44, 0, -10)->acceleration = -1.3F;
    add_pedestrian(70, -4, 0, 1.4F);
    assert_int_equal(worst_level(70), 0);
    start(10);
    add_pedestrian(50, 6.8F, 0, -1.4F);
    assert_true(until_level(2, PILLION_CROSSING, PILLION_LEFT).ttc > 2.5);
}

static void an_oncoming_car_is_caught_as_it_begins_to_turn(void **state)
{
    (void)state;
    start(12);
    add_car(52, 3.5F, -5, 0);
    assert_int_equal(worst_level(10), 0);
    first->yaw_rate = 0.4F;
    until_level(2, PILLION_CROSSING, PILLION_LEFT);
    assert_true(first->y > 3.3);
}

static void an_oncoming_car_out_of_an_unseen_bend_is_not_crossing(void **state)
{
    (void)state;
    start(12);
    add_car(60, 12, -11, -4.5F)->yaw_rate = -0.2F;
    assert_int_equal(worst_level(18), 0);
}

static void a_head_on_car_warns_late_and_a_fast_one_is_never_turning_across(void **state)
{
    (void)state;
    start(12);
    add_car(80, 0.3F, -12, 0);
    assert_near(until_level(1, PILLION_FORWARD, PILLION_NO_SIDE).ttc, 1.5, 0.11);
    start(8);
    add_car(40, 9.5F, -11, -2)->yaw_rate = 0.35F;
    assert_int_equal(worst_level(4), 0);
}

static void a_car_that_cuts_in_is_not_trusted_to_clear_the_path(void **state)
{
    (void)state;
    start(5.6);
    add_car(11.5F, -1, 2.2F, 1.5F);
    assert_int_equal(worst_level(2), 2);
}

static void filtering_is_quiet_until_a_car_cuts_across(void **state)
{
    (void)state;
    start(5.6);
    for (int i = 0; i < 10; i++) {
        add_car(6.0F * (float)i, 1.6F, 0, 0)->heading = 0.05F;
        add_car(6.0F * (float)i, -1.6F, 1.5F, 0);
    }
    assert_int_equal(worst_level(40), 0);
    add_car(14, -2.2F, 1.8F, 1);
    assert_int_equal(worst_level(2), 2);
    assert_int_equal(report.alerts[0].track, 21);
}

/* A standing car 40 m off comes to lie on the path, and stays there. Returns the gap at the warning. */
static float gap_at_warning_after_shift(float from_m, float to_m)
{
    start(12);
    add_car(48, from_m, 0, 0);
    worst_level(10);
    first->y = to_m;
    return until_level(2, PILLION_FORWARD, PILLION_NO_SIDE).gap;
}

static void a_warning_waits_for_a_swinging_path_to_settle(void **state)
{
    (void)state;
    const float steady_m = gap_at_warning_after_shift(0.6F, 0.6F),
                swung_m = gap_at_warning_after_shift(3, 0.6F);
    assert_near(steady_m, 12 * 2.7, 1.3);
    assert_true(swung_m < steady_m - 2 && swung_m > 12 * 2);
    start(12);
    add_car(48, 3, 0, 0);
    worst_level(10);
    first->y = 0.6F;
    assert_int_equal(worst_level(3), 1);
    first->y = 3;
    assert_true(worst_level(30) < 2);
}

static void a_close_threat_is_warned_of_however_the_path_swung(void **state)
{
    (void)state;
    start(12);
    add_car(30, 4, 0, 0);
    assert_int_equal(worst_level(10), 0);
    first->y = 0.6F;
    assert_int_equal(worst_level(2), 2);
}

static void an_oncoming_track_must_have_a_settled_velocity_to_be_crossing(void **state)
{
    (void)state;
    for (int settled = 0; settled < 2; settled++) {
        start(12);
        float *cov = add_car(34, 8, -4, -4.5F)->velocity_cov;
        cov[0] = cov[2] = settled ? 0.1F : 3;
        assert_int_equal(worst_level(4), settled ? 2 : 0);
    }
}

static void a_car_that_eases_up_to_the_end_of_a_side_road_is_yielding(void **state)
{
    (void)state;
    for (int slowing = 0; slowing < 2; slowing++) {
        start(11);
        add_car(29, -5.5F, 0, 2.2F)->acceleration = slowing ? -0.7F : 0;
        assert_int_equal(worst_level(4), slowing ? 0 : 2);
    }
}

static void a_fast_car_that_rounds_a_corner_into_the_oncoming_lane_is_not_crossing(void **state)
{
    (void)state;
    start(8);
    add_car(27, 17, -4, -12)->yaw_rate = -0.4F;
    assert_int_equal(worst_level(5), 0);
}

static void a_slow_leader_that_is_turning_off_only_informs(void **state)
{
    (void)state;
    for (int turning = 0; turning < 2; turning++) {
        start(12);
        float *cov = add_car(25, -0.45F, 3, turning ? -0.4F : 0)->velocity_cov;
        cov[0] = cov[2] = 0.16F;
        first->object_class = PILLION_TWO_WHEELER;
        first->length = 1.9F, first->width = 0.7F;
        assert_int_equal(worst_level(2), turning ? 1 : 2);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(forward_warns_of_standing_slower_and_braking_cars),
        TEST(a_rider_who_brakes_enough_is_left_alone),
        TEST(forward_follows_the_bend_and_is_earlier_in_a_lean),
        TEST(what_a_bending_path_only_brushes_is_warned_of_late),
        TEST(crossing_warns_only_of_what_will_be_there),
        TEST(an_oncoming_car_is_caught_as_it_begins_to_turn),
        TEST(an_oncoming_car_out_of_an_unseen_bend_is_not_crossing),
        TEST(a_head_on_car_warns_late_and_a_fast_one_is_never_turning_across),
        TEST(a_car_that_cuts_in_is_not_trusted_to_clear_the_path),
        TEST(filtering_is_quiet_until_a_car_cuts_across),
        TEST(a_warning_waits_for_a_swinging_path_to_settle),
        TEST(a_close_threat_is_warned_of_however_the_path_swung),
        TEST(an_oncoming_track_must_have_a_settled_velocity_to_be_crossing),
        TEST(a_car_that_eases_up_to_the_end_of_a_side_road_is_yielding),
        TEST(a_fast_car_that_rounds_a_corner_into_the_oncoming_lane_is_not_crossing),
        TEST(a_slow_leader_that_is_turning_off_only_informs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
