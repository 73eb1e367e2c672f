#include "ego/wheel.h"

#include "support/unit.h"

/* The speed, without an IMU, after a wheel that cannot tell the way has read 1.5 m/s. */
static double speed_after_reading_mps(double before_mps, bool anchored)
{
    struct filter filter = {0};
    filter_restart(&filter, 0, POSE_IDENTITY);
    wheel_reset_scale(&filter);
    filter_reset(&filter, FILTER_VELOCITY, 1);
    filter.motion.velocity_mps.x = before_mps;
    struct wheel wheel = {0};
    wheel_add(&wheel, 0, 1.5);
    wheel_observe(&wheel, &filter, &(struct rolling){{1, 0, 0}, before_mps, .anchored = anchored});
    return filter.motion.velocity_mps.x;
}

static void a_bike_that_sets_off_by_its_wheel_alone_goes_forwards(void **state)
{
    (void)state;
    assert_near(speed_after_reading_mps(0.01, false), 1.5, 0.1);
    assert_near(speed_after_reading_mps(-0.01, false), 1.5, 0.1);
}

static void a_bike_that_was_seen_to_roll_back_goes_on_backwards(void **state)
{
    (void)state;
    assert_near(speed_after_reading_mps(-0.2, true), -1.5, 0.1);
    assert_near(speed_after_reading_mps(-1.2, false), -1.5, 0.1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bike_that_sets_off_by_its_wheel_alone_goes_forwards),
        cmocka_unit_test(a_bike_that_was_seen_to_roll_back_goes_on_backwards),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
