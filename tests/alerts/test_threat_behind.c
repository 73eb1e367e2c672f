/* Blind spot, closing and rear. */
#include "stage.h"

static void the_lamp_lights_on_entry_and_goes_out_after_the_car_has_passed(void **state)
{
    (void)state;
    start(20);
    add_car(-9, -3, 21, 0);
    const struct report_alert alert = until_level(1, PILLION_BLIND_SPOT, PILLION_RIGHT);
    assert_near(first->x + 2.2, -4.1, 0.3);
    assert_near(alert.gap, 3 - 0.9 - 0.45, 1e-3);
    assert_near(alert.closing_speed, 1, 1e-3);
    assert_near(alert.bearing, atan2f(-3, first->x), 1e-3);
    assert_true(alert.ttc < 0);
    while (first->x - 2.2 < 0)
        assert_int_equal(step(), 1);
    worst_level(12);
    assert_int_equal(step(), 0);
}

static void no_lamp_for_what_stands_walks_comes_the_other_way_or_is_passed(void **state)
{
    (void)state;
    start(10);
    add_car(10, -2.5F, 0, 0);
    add_car(40, 3.2F, -14, 0);
    add_car(5, 2.5F, 6.5F, 0);
    add_car(-6, 0.3F, 10, 0);
    assert_int_equal(worst_level(50), 0);
    start(2);
    add_pedestrian(-2, 2, 1.6F, 0);
    assert_int_equal(worst_level(20), 0);
}

static void a_fast_car_in_the_next_lane_informs_then_warns(void **state)
{
    (void)state;
    start(20);
    add_car(-70, 3.5F, 32, 0);
    assert_near(until_level(1, PILLION_CLOSING, PILLION_LEFT).ttc, 3.8, 0.11);
    const struct report_alert alert = until_level(2, PILLION_CLOSING, PILLION_LEFT);
    assert_near(alert.gap, -first->x - 2.2 - 1.3, 1e-3);
    assert_near(alert.gap / 12, 2.7, 0.11);
    start(20);
    add_car(-50, 7, 32, 0);
    assert_int_equal(worst_level(60), 0);
}

static void a_car_that_will_not_stop_warns_and_one_that_brakes_does_not(void **state)
{
    (void)state;
    start(0);
    add_car(-60, 0.3F, 12, 0);
    assert_near(until_level(2, PILLION_REAR, PILLION_NO_SIDE).ttc, 2.7, 0.11);
    start(0);
    add_car(-42, 0.3F, 12, 0)->acceleration = -2;
    assert_int_equal(worst_level(80), 0);
    start(0);
    add_car(-42, 0.3F, 16, 0)->acceleration = -1.5F;
    assert_true(until_level(2, PILLION_REAR, PILLION_NO_SIDE).gap > 20);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(the_lamp_lights_on_entry_and_goes_out_after_the_car_has_passed),
        TEST(no_lamp_for_what_stands_walks_comes_the_other_way_or_is_passed),
        TEST(a_fast_car_in_the_next_lane_informs_then_warns),
        TEST(a_car_that_will_not_stop_warns_and_one_that_brakes_does_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
