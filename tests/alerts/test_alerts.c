/* What alerts remember from one report to the next, and how they are listed. */
#include "stage.h"

static void the_lamp_does_not_flicker_at_the_edge_of_the_zone(void **state)
{
    (void)state;
    config.alerts.hold_s = 0;
    start(20);
    add_car(-2, 4.5F, 20, 0);
    assert_int_equal(worst_level(10), 0);
    first->y = 4.2F;
    assert_int_equal(step(), 0);
    assert_int_equal(step(), 1);
    first->y = 4.5F;
    assert_int_equal(step(), 1);
    first->y = 4.7F;
    assert_int_equal(step(), 0);
}

static void a_car_that_a_lean_hides_keeps_its_lamp_until_it_could_be_seen_again(void **state)
{
    (void)state;
    start(20);
    add_car(-2, 2.5F, 20, 0);
    until_level(1, PILLION_BLIND_SPOT, PILLION_LEFT);
    report.status.seen_m.left = 0;
    report.track_count = 0;
    for (int i = 0; i < 60; i++)
        assert_int_equal(step(), 1);
    report.status.seen_m.left = 69;
    worst_level(10);
    assert_int_equal(step(), 0);
}

static void braking_is_read_from_the_speed_alone_and_outlasts_a_stuck_reading(void **state)
{
    (void)state;
    start(0);
    add_car(-56, 0, 14, 0);
    for (int i = 0; i < 60; i++) {
        first->vx = 14 - 0.2F * (float)(i >= 18 && i < 26 ? 18 : i);
        assert_true(step() < 2);
    }
}

static void a_coasting_track_starts_no_warning_but_carries_one_on(void **state)
{
    (void)state;
    start(20);
    add_car(-30, 3.5F, 30, 0)->coasting = true;
    assert_int_equal(worst_level(5), 0);
    first->coasting = false;
    assert_int_equal(step(), 2);
    first->coasting = true;
    for (int i = 0; i < 15; i++)
        assert_int_equal(step(), 2);
}

static void the_most_urgent_come_first_and_the_rest_are_an_overload(void **state)
{
    (void)state;
    start(20);
    add_car(-2, 2.5F, 20, 0);
    for (int i = 100; i > 0; i--)
        add_car(10 + 0.5F * (float)i, 0, 0, 0);
    worst_level(2);
    assert_int_equal(report.alert_count, PILLION_MAX_ALERTS);
    for (int i = 0; i < report.alert_count; i++)
        assert_int_equal(report.alerts[i].track, 101 - i);
    assert_true(report.status.faults & PILLION_FAULT_BIT(OVERLOAD));
}

static void nothing_is_raised_backwards_when_invalid_or_when_switched_off(void **state)
{
    (void)state;
    start(-1);
    add_car(-6, 0, 0, 0);
    add_car(5, 0, 0, 0);
    assert_int_equal(worst_level(20), 0);
    start(20);
    add_car(50, 0, 0, 0);
    assert_int_equal(worst_level(3), 2);
    report.status.valid = false;
    assert_int_equal(step(), 0);
    config.alerts.enabled = false;
    start(20);
    add_car(50, 0, 0, 0);
    assert_int_equal(worst_level(10), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(the_lamp_does_not_flicker_at_the_edge_of_the_zone),
        TEST(a_car_that_a_lean_hides_keeps_its_lamp_until_it_could_be_seen_again),
        TEST(braking_is_read_from_the_speed_alone_and_outlasts_a_stuck_reading),
        TEST(a_coasting_track_starts_no_warning_but_carries_one_on),
        TEST(the_most_urgent_come_first_and_the_rest_are_an_overload),
        TEST(nothing_is_raised_backwards_when_invalid_or_when_switched_off),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
