/* A bend of 30 m takes 40 degrees of lean at 15.7 m/s. */
#include "stage.h"

/* Returns the level after the time to confirm it. */
static int approach(double speed_mps, float gap_m, double braking_mps2)
{
    start(speed_mps + 10 * 0.1 * braking_mps2);
    bike_braking_mps2 = braking_mps2;
    lane.bends = (struct bends){1, {{gap_m, -1 / 30.0F}}};
    alerts.settings.hold_s = 0;
    worst_level(9);
    return step();
}

static void the_level_follows_the_braking_that_the_bend_needs(void **state)
{
    (void)state;
    assert_int_equal(approach(15, 5, 0), 0);
    assert_int_equal(approach(25, 160, 0), 0); /* 1.3 m/s2 would do */
    assert_int_equal(approach(25, 90, 0), 1);  /* 2.4 */
    assert_int_equal(approach(17, 45, 0), 1);  /* 0.6, but it is near */
    assert_int_equal(approach(25, 45, 0), 2);  /* 5.8 */
    const struct report_alert *alert = &report.alerts[0];
    assert_true(alert->kind == PILLION_BEND && alert->side == PILLION_RIGHT && alert->track == 0);
    assert_near(alert->advised_speed, 15.7, 0.05);
    assert_near(alert->closing_speed, 25, 0.01);
    assert_near(alert->gap, 45, 0);
}

static void a_rider_who_brakes_enough_or_allows_more_lean_is_not_told(void **state)
{
    (void)state;
    assert_int_equal(approach(25, 90, 1), 1);
    assert_int_equal(approach(25, 90, 4), 0);
    config.alerts.bend_lean_deg = 50;
    assert_int_equal(approach(18, 20, 0), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(the_level_follows_the_braking_that_the_bend_needs),
        TEST(a_rider_who_brakes_enough_or_allows_more_lean_is_not_told),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
