#include "track/kalman.h"

#include "support/outline.h"
#include "support/unit.h"

#define NOISE_M 0.08

static const struct vec2 X_AXIS = {1, 0}, Y_AXIS = {0, 1};

struct errors {
    double velocity_mps;                  /* the mean, once the filter has settled */
    double inside;                        /* the share of errors along x within two standard deviations */
    double acceleration_mps2, turn_radps; /* the means of its estimates */
    struct kalman filter;
};

/* Four seconds of a drive that starts at 15 m/s, seen twenty times over. */
static struct errors follow(enum motion_model model, double acceleration_mps2, double turn_radps)
{
    enum { DRIVES = 20, SWEEPS = 40, SETTLED = 20, STEPS = 20 };
    const double step_s = 0.1 / STEPS, share = 1.0 / (DRIVES * (SWEEPS - SETTLED));
    unsigned short seed[3] = {7, 8, 9};
    struct errors errors = {0};
    struct kalman *filter = &errors.filter;
    for (int drive = 0; drive < DRIVES; drive++) {
        struct vec2 place = {0, 0};
        double speed_mps = 15, heading_rad = 0.5;
        kalman_start(filter, place, 1, (struct vec2){12, 8}, 2);
        for (int sweep = 0; sweep < SWEEPS; sweep++) {
            kalman_predict(filter, 0.1, model, (struct vec2){cos(heading_rad), sin(heading_rad)});
            for (int step = 0; step < STEPS; step++) {
                speed_mps += acceleration_mps2 * step_s, heading_rad += turn_radps * step_s;
                place.x += speed_mps * cos(heading_rad) * step_s,
                    place.y += speed_mps * sin(heading_rad) * step_s;
            }
            kalman_measure_position(filter, X_AXIS, place.x + outline_noise(NOISE_M, seed), NOISE_M, 0);
            kalman_measure_position(filter, Y_AXIS, place.y + outline_noise(NOISE_M, seed), NOISE_M, 0);
            if (sweep < SETTLED)
                continue;
            const struct vec2 error = {filter->state[KALMAN_VX] - speed_mps * cos(heading_rad),
                                       filter->state[KALMAN_VY] - speed_mps * sin(heading_rad)};
            errors.velocity_mps += share * hypot(error.x, error.y);
            errors.acceleration_mps2 += share * filter->state[KALMAN_ACCELERATION];
            errors.turn_radps += share * filter->state[KALMAN_TURN];
            errors.inside += share * (square(error.x) < 4 * kalman_variance(filter, KALMAN_VX, X_AXIS));
        }
    }
    return errors;
}

static void a_measurement_is_weighed_against_the_prior(void **state)
{
    (void)state;
    struct kalman filter;
    kalman_start(&filter, (struct vec2){10, 20}, 3, (struct vec2){5, 0}, 1);
    assert_near(kalman_measure_position(&filter, X_AXIS, 15, 4, 0), 1, 1e-9);
    assert_near(filter.state[KALMAN_X], 10 + 5 * 9.0 / 25, 1e-9);
    assert_near(kalman_variance(&filter, KALMAN_X, X_AXIS), 9.0 * 16 / 25, 1e-9);
    assert_near(kalman_variance(&filter, KALMAN_X, Y_AXIS), 9, 1e-9);
    assert_near(filter.state[KALMAN_Y], 20, 0);
}

static void a_measurement_has_its_own_time(void **state)
{
    (void)state;
    struct kalman filter;
    kalman_start(&filter, (struct vec2){50, 0}, 0.1, (struct vec2){-30, 0}, 0.3);
    assert_near(kalman_measure_position(&filter, X_AXIS, 52.7, 0.1, -0.09), 0, 1e-9);
}

static void an_outlier_moves_it_little_and_a_loose_position_spares_the_velocity(void **state)
{
    (void)state;
    struct kalman settled = follow(MODEL_DRIVING, 0, 0).filter, near = settled, far = settled,
                  loose = settled;
    const double x = settled.state[KALMAN_X], vx = settled.state[KALMAN_VX];
    kalman_measure_position(&near, X_AXIS, x + 0.1, NOISE_M, 0);
    kalman_measure_position(&far, X_AXIS, x + 3, NOISE_M, 0);
    assert_true(far.state[KALMAN_VX] - vx <
                10 * (near.state[KALMAN_VX] - vx)); /* for thirty times the error */
    kalman_inflate(&loose, KALMAN_X, X_AXIS, 3);
    kalman_measure_position(&loose, X_AXIS, x + 1.3, NOISE_M, 0);
    assert_near(loose.state[KALMAN_X], x + 1.3, 0.01);
    assert_near(loose.state[KALMAN_VX], vx, 0.01);
}

/* Differencing two positions would be out by 1.4 m/s. */
static void every_model_finds_a_constant_velocity_and_knows_its_error(void **state)
{
    (void)state;
    for (enum motion_model model = MODEL_WALKING; model <= MODEL_MANOEUVRING; model++) {
        const struct errors errors = follow(model, 0, 0);
        assert_near(errors.velocity_mps, 0, 0.45);
        assert_true(errors.inside > 0.93);
    }
    const struct kalman plain = follow(MODEL_DRIVING, -3, 0.2).filter;
    assert_true(plain.state[KALMAN_ACCELERATION] == 0 && plain.state[KALMAN_TURN] == 0);
}

static void seven_states_follow_braking_better(void **state)
{
    (void)state;
    const struct errors seven = follow(MODEL_MANOEUVRING, -3, 0);
    assert_true(seven.velocity_mps < 0.85 * follow(MODEL_DRIVING, -3, 0).velocity_mps);
    assert_near(seven.acceleration_mps2, -3, 1.2);
}

static void seven_states_follow_a_turn_better(void **state)
{
    (void)state;
    const struct errors seven = follow(MODEL_MANOEUVRING, 0, 0.25);
    assert_true(seven.velocity_mps < 0.85 * follow(MODEL_DRIVING, 0, 0.25).velocity_mps);
    assert_near(seven.turn_radps, 0.25, 0.1);
}

static void a_braking_car_that_is_hidden_stops_and_does_not_reverse(void **state)
{
    (void)state;
    struct kalman filter;
    kalman_start(&filter, (struct vec2){0, 0}, 0.1, (struct vec2){3, 0}, 0.2);
    filter.state[KALMAN_ACCELERATION] = -6;
    for (int sweep = 0; sweep < 30; sweep++)
        kalman_predict(&filter, 0.1, MODEL_MANOEUVRING, X_AXIS);
    assert_near(kalman_speed_mps(&filter), 0, 1e-9);
    assert_near(filter.state[KALMAN_X], 0.75, 0.2);
}

static void a_course_turns_the_velocity_either_way_round(void **state)
{
    (void)state;
    for (int backwards = 0; backwards <= 1; backwards++) {
        struct kalman filter;
        kalman_start(&filter, (struct vec2){0, 0}, 0.1, (struct vec2){10, 1}, 2);
        kalman_measure_course(&filter, M_PI * backwards, 0.01);
        assert_near(filter.state[KALMAN_VX], 10, 1e-6);
        assert_near(filter.state[KALMAN_VY], 0, 0.1);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_measurement_is_weighed_against_the_prior),
        cmocka_unit_test(a_measurement_has_its_own_time),
        cmocka_unit_test(an_outlier_moves_it_little_and_a_loose_position_spares_the_velocity),
        cmocka_unit_test(every_model_finds_a_constant_velocity_and_knows_its_error),
        cmocka_unit_test(seven_states_follow_braking_better),
        cmocka_unit_test(seven_states_follow_a_turn_better),
        cmocka_unit_test(a_braking_car_that_is_hidden_stops_and_does_not_reverse),
        cmocka_unit_test(a_course_turns_the_velocity_either_way_round),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
