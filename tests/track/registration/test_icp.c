#include "base/kernel.h"
#include "support/outline.h"
#include "support/unit.h"
#include "track/registration/icp.h"

#include <stdlib.h>

static void absorb_car(struct icp_model *model, struct pose2 pose, unsigned short seed[3])
{
    const struct test_outline seen = outline_of_box(pose, 4.4, 1.8, seed);
    icp_absorb(model, pose, OUTLINE_XY(seen), seen.count, false);
}

static struct icp_result register_car(const struct icp_model *model, struct pose2 truth, struct pose2 error,
                                      unsigned short seed[3])
{
    const struct test_outline seen = outline_of_box(truth, 4.4, 1.8, seed);
    struct icp_result result;
    assert_true(
        icp_register(model, pose2_compose(truth, error), OUTLINE_XY(seen), seen.count, false, &result));
    return result;
}

static void a_corner_fixes_position_and_heading(void **state)
{
    (void)state;
    unsigned short seed[3] = {1};
    struct icp_model model = {0};
    absorb_car(&model, (struct pose2){20, 12, 0}, seed);
    const struct icp_result result =
        register_car(&model, (struct pose2){21.2, 12.1, 0.06}, (struct pose2){0.5, -0.3, -0.1}, seed);
    assert_near(result.pose.x, 21.2, 0.04);
    assert_near(result.pose.y, 12.1, 0.04);
    assert_near(result.pose.heading, 0.06, 0.015);
    assert_true(result.fit > 0.9 && result.rms_m < 0.05);
    assert_true(result.information.m[0][0] > 1 / square(0.08) &&
                result.information.m[1][1] > 1 / square(0.08));
}

static void a_lone_flat_side_says_nothing_of_sliding(void **state)
{
    (void)state;
    unsigned short seed[3] = {2};
    for (int trial = 0; trial < 200; trial++) {
        const double y = 5 + 0.3 * trial;
        struct icp_model model = {0};
        absorb_car(&model, (struct pose2){-0.6, y, 0}, seed);
        const struct icp_result result =
            register_car(&model, (struct pose2){0.6, y, 0}, (struct pose2){0.4, 0.3, 0}, seed);
        assert_near(result.pose.y, y, 0.05);
        assert_near(result.pose.x, 1.0, 0.03);
        assert_true(result.information.m[0][0] < 1 / square(0.5) &&
                    result.information.m[1][1] > 1 / square(0.05));
    }
}

/* The model is fed its own answers while the car turns a quarter circle and shows a side not seen before. */
static void follows_a_turning_car_whose_outline_changes(void **state)
{
    (void)state;
    unsigned short seed[3] = {3};
    struct pose2 truth = {14, -6, 0.1}, pose = truth;
    struct icp_model model = {0};
    absorb_car(&model, truth, seed);
    for (int sweep = 0; sweep < 30; sweep++) {
        truth = pose2_compose(truth, (struct pose2){0.8, 0, 0.05});
        const struct test_outline seen = outline_of_box(truth, 4.4, 1.8, seed);
        struct icp_result result;
        const struct pose2 straight_on = pose2_compose(pose, (struct pose2){0.8, 0, 0});
        assert_true(icp_register(&model, straight_on, OUTLINE_XY(seen), seen.count, false, &result));
        pose = result.pose;
        icp_absorb(&model, pose, OUTLINE_XY(seen), seen.count, false);
    }
    assert_near(hypot(pose.x - truth.x, pose.y - truth.y), 0, 0.15);
    assert_near(pose.heading, truth.heading, 0.04);
}

static void the_information_never_overstates_and_both_builds_agree(void **state)
{
    (void)state;
    unsigned short seed[3] = {4};
    for (int trial = 0; trial < 500; trial++) {
        const struct pose2 first = {8 + 50 * erand48(seed), 5, 2 * M_PI * erand48(seed)};
        const struct pose2 truth = pose2_compose(first, (struct pose2){1.2, 0, 0.03});
        const struct pose2 guess = pose2_compose(truth, (struct pose2){0.3, -0.3, 0.05});
        struct icp_model model = {0};
        absorb_car(&model, first, seed);
        const struct test_outline seen = outline_of_box(truth, 4.4, 1.8, seed);
        struct icp_result plain, vector;
        assert_true(icp_register(&model, guess, OUTLINE_XY(seen), seen.count, false, &plain));
        assert_true(
            icp_register(&model, guess, OUTLINE_XY(seen), seen.count, kernel_vector_available(), &vector));
        assert_memory_equal(&plain, &vector, sizeof plain);
        const struct mat3 error = {{{plain.pose.x - truth.x, plain.pose.y - truth.y,
                                     wrap_angle(plain.pose.heading - truth.heading)}}};
        assert_true(pose2_carry(error, plain.information).m[0][0] < 16.3); /* chi-squared, 3 degrees, 99.9% */
    }
}

static void a_person_has_a_position_and_no_heading(void **state)
{
    (void)state;
    const float before[][2] = {{10, 0}, {9.9F, 0.2F}, {10, 0.4F}};
    const float after[][2] = {{10.1F, 0.3F}, {10, 0.5F}, {10.1F, 0.7F}};
    const struct pose2 pose = {10, 0.2, 1};
    struct icp_model model = {0};
    struct icp_result result;
    icp_absorb(&model, pose, before, 3, false);
    assert_true(icp_register(&model, pose, after, 3, false, &result));
    assert_near(result.pose.x, 10.1, 1e-4);
    assert_near(result.pose.y, 0.5, 1e-4);
    assert_near(result.information.m[2][2], 0, 0);
}

static void moving_the_origin_leaves_the_shape_in_place(void **state)
{
    (void)state;
    unsigned short seed[3] = {5};
    const struct pose2 car = {20, 12, 0}, origin = {1, -0.5, 0.3}, moved = pose2_compose(car, origin);
    struct icp_model model = {0};
    absorb_car(&model, car, seed);
    icp_move_origin(&model, origin);
    const struct icp_result result = register_car(&model, car, origin, seed);
    assert_near(hypot(result.pose.x - moved.x, result.pose.y - moved.y), 0, 0.03);
    assert_near(result.pose.heading, moved.heading, 0.01);
}

static void forgets_the_unseen_and_refuses_a_stranger(void **state)
{
    (void)state;
    unsigned short seed[3] = {6};
    const struct pose2 car = {20, 12, 0};
    const struct test_outline stranger = outline_of_box((struct pose2){20, 20, 0}, 4.4, 1.8, seed);
    struct icp_model model = {0};
    struct icp_result result;
    assert_false(icp_register(&model, car, OUTLINE_XY(stranger), stranger.count, false, &result));
    absorb_car(&model, car, seed);
    assert_false(icp_register(&model, car, OUTLINE_XY(stranger), stranger.count, false, &result));
    for (int sweep = 0; sweep < 11; sweep++) {
        assert_true(model.count > 20);
        icp_absorb(&model, car, NULL, 0, false);
    }
    assert_int_equal(model.count, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_corner_fixes_position_and_heading),
        cmocka_unit_test(a_lone_flat_side_says_nothing_of_sliding),
        cmocka_unit_test(follows_a_turning_car_whose_outline_changes),
        cmocka_unit_test(the_information_never_overstates_and_both_builds_agree),
        cmocka_unit_test(a_person_has_a_position_and_no_heading),
        cmocka_unit_test(moving_the_origin_leaves_the_shape_in_place),
        cmocka_unit_test(forgets_the_unseen_and_refuses_a_stranger),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
