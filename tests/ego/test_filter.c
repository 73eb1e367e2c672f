/* The IMU's log and the filter, against motions that are known in closed form. */
#include <string.h>

#include "ego/filter.h"
#include "support/unit.h"

#define STEP_NS (10 * NS_PER_MS)

static struct imu_log imu;

static void add(int64_t t_ns, struct vec3 force_mps2, struct vec3 rate_radps)
{
    imu_log_add(&imu,
                &(struct imu_sample){.t_ns = t_ns, .acceleration_mps2 = force_mps2, .rate_radps = rate_radps},
                QUAT_IDENTITY);
}

static void add_rate(int64_t t_ms, double rate_radps)
{
    add(t_ms * NS_PER_MS, (struct vec3){0, 0, GRAVITY_MPS2}, (struct vec3){rate_radps, 0, 0});
}

static double mean_rate(int64_t from_ms, int64_t to_ms)
{
    return imu_log_mean(&imu, from_ms * NS_PER_MS, to_ms * NS_PER_MS).rate_radps.x;
}

static int empty_log(void **state)
{
    (void)state;
    memset(&imu, 0, sizeof imu);
    return 0;
}

static void the_log_interpolates_holds_and_drops_nonsense(void **state)
{
    (void)state;
    assert_false(imu_log_covers(&imu, 0, STEP_NS));
    add_rate(10, 1), add_rate(20, 3), add_rate(15, 9), add_rate(25, NAN), add_rate(26, 1e9), add_rate(30, 1);
    assert_near(mean_rate(10, 30), 2, 1e-9);
    assert_near(mean_rate(15, 25), 2.5, 1e-9);
    assert_near(mean_rate(0, 5), 1, 1e-9);
    assert_near(mean_rate(35, 45), 1, 1e-9);
    assert_true(imu_log_covers(&imu, 0, 50 * NS_PER_MS));
    assert_false(imu_log_covers(&imu, 0, 120 * NS_PER_MS));
}

static void the_log_survives_its_own_wrap_a_hole_and_a_clock_that_goes_back(void **state)
{
    (void)state;
    for (int t_ms = 0; t_ms <= 30000; t_ms += t_ms == 29000 ? 500 : 10)
        add_rate(t_ms, t_ms * 1e-3);
    assert_near(mean_rate(28000, 29000), 28.5, 1e-9);
    assert_true(imu_log_covers(&imu, 28 * NS_PER_S, 29 * NS_PER_S));
    assert_false(imu_log_covers(&imu, 28 * NS_PER_S, 30 * NS_PER_S));
    assert_false(imu_log_covers(&imu, 0, NS_PER_S));
    add_rate(500, 7);
    assert_near(mean_rate(500, 510), 7, 1e-9);
}

static void a_steady_shake_is_foreseen(void **state)
{
    (void)state;
    const double shake_radps = 2 * M_PI * 12;
    for (int t_ms = 0; t_ms <= 1000; t_ms += 10)
        add_rate(t_ms, sin(shake_radps * t_ms * 1e-3));
    assert_near(mean_rate(1019, 1021), 0, 1e-9);
    imu_log_foresee(&imu, 1020 * NS_PER_MS);
    assert_near(mean_rate(1019, 1021), sin(shake_radps * 1.02), 0.05);
}

static void a_leaning_bike_comes_round_its_circle(void **state)
{
    (void)state;
    const double speed_mps = 20, turn_radps = M_PI / 10, radius_m = speed_mps / turn_radps;
    const double lean_rad = -atan(speed_mps * turn_radps / GRAVITY_MPS2);
    for (int64_t t_ns = 0; t_ns <= 10 * NS_PER_S; t_ns += STEP_NS)
        add(t_ns, (struct vec3){0, 0, GRAVITY_MPS2 / cos(lean_rad)},
            (struct vec3){0, turn_radps * sin(lean_rad), turn_radps * cos(lean_rad)});
    for (int coasting = 0; coasting <= 1; coasting++) {
        struct filter filter = {
            .inertial = true,
            .motion = {.world_from_imu_frame.rotation = quat_exp((struct vec3){lean_rad, 0, 0}),
                       .velocity_mps.x = speed_mps}};
        filter_reset_imu(&filter);
        filter_begin(&filter, coasting ? NULL : &imu, (struct vec3){0, 0, turn_radps});
        filter_predict(&filter, coasting ? NULL : &imu, 10 * NS_PER_S);
        assert_near(vec3_norm(vec3_sub(filter.motion.world_from_imu_frame.position,
                                       (struct vec3){0, 2 * radius_m, 0})),
                    0, 0.001);
        assert_near(filter.motion.velocity_mps.x, -speed_mps, 0.001);
    }
}

static void fixes_of_the_pose_teach_it_the_biases(void **state)
{
    (void)state;
    const struct vec3 gyro_bias = {0.004, -0.003, 0.002};
    struct filter filter = {.motion.world_from_imu_frame = POSE_IDENTITY};
    filter_reset_imu(&filter);
    for (int64_t step = 0; step <= 2000; step++) {
        add(step * STEP_NS, (struct vec3){0, 0, GRAVITY_MPS2 + 0.08}, gyro_bias);
        if (step % 10)
            continue;
        filter_begin(&filter, &imu, (struct vec3){0, 0, 0});
        filter_predict(&filter, &imu, step * STEP_NS);
        const struct vec3 at = filter.motion.world_from_imu_frame.position,
                          turn = quat_log(filter.motion.world_from_imu_frame.rotation);
        const double miss[6] = {at.x, at.y, at.z, turn.x, turn.y, turn.z};
        struct normal_equations evidence = {0};
        for (int i = 0; i < 6; i++) {
            evidence.hessian[i][i] = i < 3 ? 1e5 : 1e8;
            evidence.gradient[i] = evidence.hessian[i][i] * miss[i];
        }
        double error[FILTER_SIZE];
        assert_true(filter_estimate(&filter, &evidence, error));
        filter_update(&filter, &evidence, error);
    }
    assert_near(vec3_norm(vec3_sub(filter.motion.gyro_bias_radps, gyro_bias)), 0, 1e-4);
    assert_near(filter.motion.force_bias_mps2.z, 0.08, 0.002);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(the_log_interpolates_holds_and_drops_nonsense, empty_log),
        cmocka_unit_test_setup(the_log_survives_its_own_wrap_a_hole_and_a_clock_that_goes_back, empty_log),
        cmocka_unit_test_setup(a_steady_shake_is_foreseen, empty_log),
        cmocka_unit_test_setup(a_leaning_bike_comes_round_its_circle, empty_log),
        cmocka_unit_test_setup(fixes_of_the_pose_teach_it_the_biases, empty_log),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
