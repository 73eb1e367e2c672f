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

static void a_car_that_overtakes_lights_the_lamps_in_turn_and_never_warns(void **state)
{
    (void)state;
    start(20);
    add_car(-50, 2.5F, 30, 0);
    assert_near(until_level(1, PILLION_CLOSING, PILLION_LEFT).ttc, 3.7, 0.11);
    while (first->x < 2)
        assert_int_equal(step(), 1);
    assert_int_equal(report.alerts[report.alert_count - 1].kind, PILLION_BLIND_SPOT);
    assert_int_equal(worst_level(20), 1);
    assert_int_equal(step(), 0);
}

static void a_lamp_warns_only_when_the_bike_signals_towards_it(void **state)
{
    (void)state;
    for (enum report_indicator indicator = INDICATOR_UNKNOWN; indicator <= INDICATOR_BOTH; indicator++)
        for (int left = 0; left < 2; left++) {
            start(20);
            add_car(-2, left ? 2.5F : -2.5F, 20, 0);
            assert_int_equal(worst_level(10), 1);
            report.signals.indicator = indicator;
            assert_int_equal(worst_level(3), indicator == (left ? INDICATOR_LEFT : INDICATOR_RIGHT) ? 2 : 1);
        }
}

static void the_lead_is_the_nearest_vehicle_in_the_lane_and_too_close_after_2_s(void **state)
{
    (void)state;
    start(20);
    add_car(40, 0, 20, 0);
    add_car(10, 3.5F, 20, 0);
    struct report_track *near = add_car(15.5F, 0.5F, 20, 0);
    assert_int_equal(worst_level(20), 0);
    assert_int_equal(report.lead.track, near->id);
    assert_near(report.lead.gap, 12, 0.01);
    assert_near(report.lead.headway_s, 0.6, 0.01);
    assert_int_equal(step(), 1);
    assert_int_equal(report.alerts[0].kind, PILLION_HEADWAY);
    assert_int_equal(report.alerts[0].track, near->id);

    near->y = -3.5F;
    worst_level(5);
    assert_int_equal(step(), 0);
    assert_int_equal(report.lead.track, first->id);
    report.status.valid = false;
    step();
    assert_int_equal(report.lead.track, 0);
}

static void an_alert_without_a_track_is_confirmed_and_held_like_any_other(void **state)
{
    (void)state;
    static struct hysteresis hysteresis;
    const struct threat threat = {{.kind = PILLION_HEADWAY, .level = 1}, .confirm_s = 0.3, .unseen_s = -1};
    start(0);
    for (int sweep = 0; sweep < 20; sweep++, report.t_ns += 100 * NS_PER_MS) {
        if (sweep < 10)
            hysteresis_note(&hysteresis, report.t_ns, &threat);
        hysteresis_publish(&hysteresis, &config.alerts, &report);
        assert_int_equal(report.alert_count, sweep >= 3 && sweep <= 14);
    }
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

static void no_warning_comes_at_a_creep_when_invalid_or_when_switched_off(void **state)
{
    (void)state;
    start(-1);
    add_car(-6, 0, 0, 0);
    add_car(5, 0, 0, 0);
    assert_true(worst_level(20) < 2);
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
        TEST(a_car_that_overtakes_lights_the_lamps_in_turn_and_never_warns),
        TEST(a_lamp_warns_only_when_the_bike_signals_towards_it),
        TEST(the_lead_is_the_nearest_vehicle_in_the_lane_and_too_close_after_2_s),
        TEST(an_alert_without_a_track_is_confirmed_and_held_like_any_other),
        TEST(the_most_urgent_come_first_and_the_rest_are_an_overload),
        TEST(no_warning_comes_at_a_creep_when_invalid_or_when_switched_off),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
