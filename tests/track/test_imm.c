#include "track/imm.h"

#include "support/outline.h"
#include "support/unit.h"

static const struct imm_noise CAR = {
    .drift = {{.heading_rad = 0.01}, {0.06, 0.06, 0.2, 0.02, 0.01}, {0.06, 0.1, 2.5, 0.15, 0.01}},
    .onset = {0, 0, 3, 0.15, 0},
    .most_radps = 0.7};
static const struct gaussian EASTWARD = {0, 1e-3}, NOTHING = {0, INFINITY};
#define DT_S 0.1
#define SD_M 0.02 /* of a registration within 30 m */

static struct imm_body body_of(const struct imm *imm, double arm_m)
{
    const struct vec2 forward = {cos(imm->mixed.mean[IMM_HEADING]), sin(imm->mixed.mean[IMM_HEADING])};
    return (struct imm_body){forward, vec2_scale(forward, arm_m)};
}

/* The point that is seen lies arm_m ahead of the centre. */
static void step_arm(struct imm *imm, struct vec2 true_m, double arm_m, unsigned short seed[3])
{
    double innovations[2];
    const struct imm_body body = body_of(imm, arm_m);
    imm_predict(imm, DT_S, &CAR, &body);
    const struct imm_reading readings[2] = {
        {{1, 0}, true_m.x + outline_noise(SD_M, seed), square(SD_M), 0, 0.005, 0.6},
        {{0, 1}, true_m.y + outline_noise(SD_M, seed), square(SD_M), 0, 0.005, 0.6}};
    imm_measure(imm, &body, readings, NOTHING, innovations);
    imm_constrain(imm, body_of(imm, arm_m).forward, 0.1);
}

static void step(struct imm *imm, struct vec2 true_m, unsigned short seed[3])
{
    step_arm(imm, true_m, 0, seed);
}

/* Two seconds along x, which end at the origin. */
static struct imm cruising(double speed_mps, unsigned short seed[3])
{
    struct imm imm;
    imm_start(&imm, (struct vec2){-20 * DT_S * speed_mps, 0}, EASTWARD, 0.7, 14, 0);
    for (int i = -19; i <= 0; i++)
        step(&imm, (struct vec2){i * DT_S * speed_mps, 0}, seed);
    return imm;
}

static void what_stands_has_no_velocity_and_what_cruises_has_its_own(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 2, 3};
    const struct imm parked = cruising(0, seed), driving = cruising(25, seed);
    assert_true(parked.probability[IMM_STANDING] > 0.9 && driving.probability[IMM_STANDING] < 1e-6);
    assert_near(vec2_norm(imm_vector(&parked.mixed, IMM_VELOCITY)), 0, 0.03);
    assert_near(driving.mixed.mean[IMM_VELOCITY], 25, 0.3);
}

static void braking_shows_soon_and_the_covariance_covers_the_error(void **state)
{
    (void)state;
    unsigned short seed[3] = {4, 5, 6};
    int shown = 0, covered = 0;
    for (int draw = 0; draw < 100; draw++) {
        struct imm imm = cruising(20, seed);
        for (int i = 1; i <= 20; i++) {
            const double t_s = i * DT_S;
            step(&imm, (struct vec2){20 * t_s - 2 * t_s * t_s, 0}, seed);
            shown += i == 4 && imm.mixed.mean[IMM_ACCELERATION] < -2;
            covered += square(imm.mixed.mean[IMM_VELOCITY] - (20 - 4 * t_s)) <
                       4 * imm_variance(&imm.mixed, IMM_VELOCITY, (struct vec2){1, 0});
        }
    }
    assert_in_range(shown, 90, 100);
    assert_true(covered >= 0.85 * 100 * 20);
}

static void a_slip_moves_the_position_and_spares_the_velocity(void **state)
{
    (void)state;
    unsigned short seed[3] = {7, 8, 9};
    struct imm imm = cruising(10, seed);
    for (int i = 1; i <= 5; i++) {
        step(&imm, (struct vec2){i + 0.8, 0}, seed);
        assert_near(imm.mixed.mean[IMM_POSITION], i + 0.8, 0.1);
        assert_near(imm.mixed.mean[IMM_VELOCITY], 10, 0.6);
    }
}

static void one_wild_reading_does_not_stop_a_truck(void **state)
{
    (void)state;
    unsigned short seed[3] = {3, 1, 4};
    struct imm imm = cruising(27, seed);
    step(&imm, (struct vec2){imm.mode[IMM_STANDING].mean[IMM_POSITION], 0}, seed);
    assert_true(imm.probability[IMM_STANDING] < 0.5);
}

static void a_car_that_brakes_to_a_halt_stands_and_does_not_reverse(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 1, 2};
    struct imm imm = cruising(6, seed);
    for (int i = 1; i <= 30; i++) {
        const double t_s = fmin(i * DT_S, 2);
        step(&imm, (struct vec2){6 * t_s - 1.5 * t_s * t_s, 0}, seed);
        assert_true(imm.mixed.mean[IMM_VELOCITY] > -0.4);
    }
    assert_true(imm.probability[IMM_STANDING] > 0.9);
}

/* On a circle of 40 m at 10 m/s, the tail of a truck swings out at 1 m/s. Its centre does not. */
static void the_tail_of_a_turning_truck_gives_the_motion_of_its_centre(void **state)
{
    (void)state;
    unsigned short seed[3] = {2, 7, 1};
    struct imm imm = cruising(10, seed);
    double heading_rad = 0;
    for (int i = 1; i <= 30; i++) {
        heading_rad = 0.25 * i * DT_S;
        const double s = sin(heading_rad), c = cos(heading_rad);
        step_arm(&imm, (struct vec2){4 + 40 * s - 4 * c, 40 * (1 - c) - 4 * s}, -4, seed);
        imm_measure_fit(&imm, (struct gaussian){heading_rad + outline_noise(0.01, seed), square(0.02)},
                        NOTHING, DT_S);
    }
    assert_near(imm.mixed.mean[IMM_TURN], 0.25, 0.03);
    assert_near(imm.mixed.mean[IMM_VELOCITY], 10 * cos(heading_rad), 0.2);
    assert_near(imm.mixed.mean[IMM_VELOCITY + 1], 10 * sin(heading_rad), 0.2);
}

static void a_box_that_turns_does_not_stand(void **state)
{
    (void)state;
    unsigned short seed[3] = {5, 9, 2};
    struct imm still = cruising(0, seed), turning = still;
    for (int i = -10; i <= 4; i++) {
        const struct imm_body body = body_of(&turning, 0);
        imm_predict(&still, DT_S, &CAR, &body);
        imm_predict(&turning, DT_S, &CAR, &body);
        imm_measure_fit(&still, (struct gaussian){0, square(0.01)}, NOTHING, DT_S);
        imm_measure_fit(&turning, (struct gaussian){0.3 * DT_S * fmax(i, 0), square(0.01)}, NOTHING, DT_S);
    }
    assert_true(still.probability[IMM_STANDING] > 0.8 && turning.probability[IMM_STANDING] < 0.2);
}

/* Kalman's equations for one axis, by hand: a prior of 14 m/s, and two positions 0.1 s apart. */
static void a_second_position_gives_the_velocity_that_kalmans_equations_do(void **state)
{
    (void)state;
    struct imm imm;
    double innovations[2];
    imm_start(&imm, (struct vec2){0, 0}, EASTWARD, 0.5, 14, 0);
    imm.mode[IMM_MANOEUVRING] = imm.mode[IMM_CRUISING];
    const struct imm_body body = body_of(&imm, 0);
    imm_predict(&imm, DT_S, &CAR, &body);
    imm_measure(&imm, &body,
                (const struct imm_reading[]){{{1, 0}, 2, 0.25, 0, 0, 0}, {{0, 1}, 0, 0.25, 0, 0, 0}}, NOTHING,
                innovations);
    assert_near(imm.mode[IMM_CRUISING].mean[IMM_VELOCITY], 2 * 19.6 / (1.96 + 0.25), 0.05);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_stands_has_no_velocity_and_what_cruises_has_its_own),
        cmocka_unit_test(braking_shows_soon_and_the_covariance_covers_the_error),
        cmocka_unit_test(a_slip_moves_the_position_and_spares_the_velocity),
        cmocka_unit_test(one_wild_reading_does_not_stop_a_truck),
        cmocka_unit_test(a_car_that_brakes_to_a_halt_stands_and_does_not_reverse),
        cmocka_unit_test(the_tail_of_a_turning_truck_gives_the_motion_of_its_centre),
        cmocka_unit_test(a_box_that_turns_does_not_stand),
        cmocka_unit_test(a_second_position_gives_the_velocity_that_kalmans_equations_do),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
