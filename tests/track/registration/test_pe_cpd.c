#include "support/outline.h"
#include "support/unit.h"
#include "track/registration/box_likelihood.h"
#include "track/registration/pe_cpd.h"

#include <stdlib.h>

static struct pe_cpd_view view_of(const struct test_outline *seen, bool vector)
{
    return (struct pe_cpd_view){OUTLINE_XY(*seen), seen->count, 0, 0, 4.4, 1.8, vector};
}

static struct mat3 prior_covariance(double sigma_m, double sigma_rad)
{
    return (struct mat3){{{square(sigma_m), 0, 0}, {0, square(sigma_m), 0}, {0, 0, square(sigma_rad)}}};
}

/* About the frame's origin this turn would look like 6 m of travel. The stray return moves the centroid 0.3
 * m. */
static void drift_gives_the_turn_about_the_vehicle_despite_a_stray_return(void **state)
{
    (void)state;
    const struct pose2 shape[] = {{-2, 1, 0}, {-2, 0.3, 0}, {-2, -1, 0}, {0, -1, 0}, {1, -1, 0}, {5, 1.7, 0}};
    float before[6][2], after[7][2] = {[6] = {61, 22.6F}};
    for (int i = 0; i < 6; i++) {
        const struct pose2 from = pose2_compose((struct pose2){60, 20, 0}, shape[i]);
        const struct pose2 to = pose2_compose((struct pose2){61, 20.5, 0.1}, shape[i]);
        before[i][0] = (float)from.x, before[i][1] = (float)from.y;
        after[i][0] = (float)to.x, after[i][1] = (float)to.y;
    }
    struct cpd_motion motion;
    assert_true(cpd_register((const float(*)[2])before, 6, (const float(*)[2])after, 7, false, &motion));
    assert_near(motion.shift_x_m, 1, 0.01);
    assert_near(motion.shift_y_m, 0.5, 0.01);
    assert_near(motion.turn_rad, 0.1, 0.003);
}

static float score_of(float x, float y, int end_seen, int side_seen)
{
    const struct box_model model = {4, 2, end_seen, side_seen, 0.4F, 0.05F};
    const struct box_cloud cloud = {1, {x}, {y}};
    const struct box_poses at_origin = {0};
    float score[BOX_POSES];
    box_likelihood_plain(&model, &cloud, &at_origin, score);
    return score[0];
}

static void only_sides_that_face_the_sensor_have_a_band(void **state)
{
    (void)state;
    assert_near(score_of(-2, 0, -1, 1), BOX_SCORE_BAND, 1e-6);
    assert_near(score_of(0, 1, -1, 1), BOX_SCORE_BAND, 1e-6);
    assert_near(score_of(2, 0, -1, 1), BOX_SCORE_INSIDE, 1e-6);
    assert_near(score_of(0, 1, -1, 0), BOX_SCORE_INSIDE, 1e-6);
    assert_near(score_of(0, -1.5F, -1, 1), BOX_SCORE_OUTSIDE, 1e-6);
    assert_near(score_of(0, 1.2F, -1, 1), (BOX_SCORE_BAND + BOX_SCORE_OUTSIDE) / 2, 1e-5);
}

/* The paper's hard case: a box fitted to these few points alone could as well lie across the road. */
static void a_distant_car_seen_only_from_behind_gets_its_heading_and_hidden_length(void **state)
{
    (void)state;
    unsigned short seed[3] = {1};
    double mean_error_rad = 0;
    for (int trial = 0; trial < 100; trial++) {
        const struct test_outline before = outline_of_box((struct pose2){73, 0.2, 0}, 4.4, 1.8, seed);
        const struct test_outline now = outline_of_box((struct pose2){75, 0.2, 0}, 4.4, 1.8, seed);
        const struct pe_cpd_view view = view_of(&now, false);
        struct cpd_motion motion;
        struct pe_cpd_estimate found;
        assert_in_range(now.count, 7, 9);
        assert_true(pe_cpd_start(&view, OUTLINE_XY(before), before.count, &motion, &found));
        assert_near(found.pose.x, 75, 0.15);
        assert_near(found.pose.y, 0.2, 4 * sqrt(found.covariance.m[1][1]));
        assert_near(found.pose.heading, 0, 4 * sqrt(found.covariance.m[2][2]));
        assert_true(found.fit > 0.8);
        mean_error_rad += fabs(found.pose.heading) / 100;
    }
    assert_near(mean_error_rad, 0,
                radians(2.5)); /* the rays lie 0.22 m apart, which is 6 degrees of the travel */
}

static void the_prior_decides_only_what_the_points_leave_open(void **state)
{
    (void)state;
    const float mid_side[][2] = {{-0.4F, 49.1F}, {0, 49.1F}, {0.4F, 49.1F}};
    const struct pe_cpd_view view = {mid_side, 3, 0, 0, 4.4, 1.8, false};
    struct pe_cpd_estimate found;
    assert_true(pe_cpd_update(&view, (struct pose2){0.6, 50.3, 0}, prior_covariance(0.3, 0.03), &found));
    assert_near(found.pose.x, 0.6, 0.1);
    assert_near(sqrt(found.covariance.m[0][0]), 0.3, 0.08);
    assert_near(found.pose.y, 50, 0.08);
    assert_true(found.covariance.m[1][1] < square(0.12));
}

static void the_update_beats_its_prior_within_its_covariance_in_both_builds(void **state)
{
    (void)state;
    enum { TRIALS = 500 };
    unsigned short seed[3] = {2};
    double error_m = 0, error_rad = 0, normalised = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        const struct pose2 truth = {40 + 40 * erand48(seed), -20, 2 * M_PI * erand48(seed)};
        struct pose2 prior = truth;
        prior.x += outline_noise(0.3, seed);
        prior.y += outline_noise(0.3, seed);
        prior.heading += outline_noise(0.06, seed);
        const struct test_outline seen = outline_of_box(truth, 4.4, 1.8, seed);
        struct pe_cpd_estimate found[2];
        for (int build = 0; build < 2; build++) {
            const struct pe_cpd_view view = view_of(&seen, build && kernel_vector_available());
            assert_true(pe_cpd_update(&view, prior, prior_covariance(0.3, 0.06), &found[build]));
        }
        assert_memory_equal(found, found + 1, offsetof(struct pe_cpd_estimate, fit));
        const double dx = found->pose.x - truth.x, dy = found->pose.y - truth.y;
        error_m += hypot(dx, dy) / TRIALS;
        error_rad += fabs(wrap_angle(found->pose.heading - truth.heading)) / TRIALS;
        normalised += (dx * dx / found->covariance.m[0][0] + dy * dy / found->covariance.m[1][1]) / TRIALS;
    }
    assert_near(error_m, 0, 0.08);
    assert_near(error_rad, 0, radians(1));
    assert_true(normalised > 0.3 && normalised < 2.3);
}

static void drift_is_the_same_in_both_builds(void **state)
{
    (void)state;
    unsigned short seed[3] = {3};
    const struct test_outline before = outline_of_box((struct pose2){30, 20, 0}, 4.4, 1.8, seed);
    const struct test_outline now = outline_of_box((struct pose2){31, 20, 0.05}, 4.4, 1.8, seed);
    struct cpd_motion motion[2];
    for (int build = 0; build < 2; build++)
        assert_true(cpd_register(OUTLINE_XY(before), before.count, OUTLINE_XY(now), now.count,
                                 build && kernel_vector_available(), &motion[build]));
    assert_memory_equal(motion, motion + 1, sizeof *motion);
}

static void refuses_what_has_no_direction_or_no_spread(void **state)
{
    (void)state;
    const float parked[][2] = {{50, 0}, {50, 0.5F}, {50, 1}};
    const struct pe_cpd_view view = {parked, 3, 0, 0, 4.4, 1.8, false};
    struct cpd_motion motion;
    struct pe_cpd_estimate found;
    assert_false(pe_cpd_start(&view, parked, 3, &motion, &found));
    assert_false(pe_cpd_start(&view, parked, 0, &motion, &found));
    assert_false(pe_cpd_update(&view, (struct pose2){52, 0, 0}, prior_covariance(0.3, 0), &found));
    assert_false(pe_cpd_update(&view, (struct pose2){52, 0, 0}, prior_covariance(NAN, 0.1), &found));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(drift_gives_the_turn_about_the_vehicle_despite_a_stray_return),
        cmocka_unit_test(only_sides_that_face_the_sensor_have_a_band),
        cmocka_unit_test(a_distant_car_seen_only_from_behind_gets_its_heading_and_hidden_length),
        cmocka_unit_test(the_prior_decides_only_what_the_points_leave_open),
        cmocka_unit_test(the_update_beats_its_prior_within_its_covariance_in_both_builds),
        cmocka_unit_test(drift_is_the_same_in_both_builds),
        cmocka_unit_test(refuses_what_has_no_direction_or_no_spread),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
