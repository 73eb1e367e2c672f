#include "config/config.h"
#include "support/road_users.h"
#include "support/unit.h"
#include "track/motion.h"

static struct track weighed_for_a_second(struct track track, bool confirmed, const struct evidence *evidence)
{
    struct config config;
    config_defaults(&config);
    track.confirmed = confirmed;
    track.score = 1;
    for (int i = 0; i < 10 && !track.ended; i++)
        motion_weigh(&track, evidence, &config.detect);
    return track;
}

/* Shows a track a second of weak evidence for motion. */
static struct track after_a_second(bool confirmed, float normalised_innovation)
{
    const struct sighting sighting = {.range_m = 30, .top_m = 1.4F, .cells = 8, .returns = 20};
    const struct evidence evidence = {.sighting = &sighting,
                                      .vacancy.left = 1.2F,
                                      .measurement.normalised_innovation = normalised_innovation,
                                      .spacing_rad = 0.003F,
                                      .dt_s = 0.1F};
    return weighed_for_a_second(road_user_car(30, 0, 3, 2), confirmed, &evidence);
}

static void a_candidate_that_keeps_fitting_badly_makes_way_and_is_not_called_static(void **state)
{
    (void)state;
    const struct track astray = after_a_second(false, 3);
    assert_true(astray.ended);
    assert_int_equal(motion_verdict(&astray), VERDICT_UNCLASSIFIED);
    assert_false(after_a_second(false, 1).ended);
    assert_false(after_a_second(true, 3).ended);
}

/* Something 40 m ahead, whose leading cells enter free space while its old places stay filled. */
static struct track after_a_second_of_nose(float top_m, struct vec2 sensor)
{
    const struct sighting sighting = {
        .sensor = sensor, .range_m = 40, .top_m = top_m, .cells = 15, .returns = 35, .entered = 12};
    const struct evidence evidence = {.sighting = &sighting,
                                      .vacancy.stayed = 1,
                                      .measurement.normalised_innovation = 0.5F,
                                      .spacing_rad = 0.003F,
                                      .dt_s = 0.1F};
    return weighed_for_a_second(road_user_car(0, 0, 5, 0.3), false, &evidence);
}

static void the_nose_of_a_crossing_truck_is_a_road_user_and_a_ring_on_a_wall_is_not(void **state)
{
    (void)state;
    const struct vec2 abeam = {0, -40}, astern = {-39, -8};
    assert_true(after_a_second_of_nose(3, abeam).confirmed);
    assert_true(after_a_second_of_nose(3, astern).ended);
    assert_true(after_a_second_of_nose(1, abeam).ended);
}

static void time_out_of_the_beams_does_not_count_as_hidden(void **state)
{
    (void)state;
    struct track track = road_user_car(0, 3, 20, 10);
    for (int i = 0; i < 40; i++)
        motion_miss(&track, VIEW_BLIND, 0.1F);
    for (int i = 0; i < 5; i++)
        motion_miss(&track, VIEW_HIDDEN, 0.1F);
    assert_false(track.ended);
    for (int i = 0; i < 20; i++)
        motion_miss(&track, VIEW_BLIND, 0.1F);
    assert_true(track.ended);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_candidate_that_keeps_fitting_badly_makes_way_and_is_not_called_static),
        cmocka_unit_test(the_nose_of_a_crossing_truck_is_a_road_user_and_a_ring_on_a_wall_is_not),
        cmocka_unit_test(time_out_of_the_beams_does_not_count_as_hidden),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
