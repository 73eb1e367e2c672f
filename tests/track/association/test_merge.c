#include "support/unit.h"
#include "track/association/merge.h"

enum { LOST_ID = 7 };

/* A mover that heads along x, with a velocity that is known well. */
static struct track car(struct vec2 place, double speed_mps, float age_s)
{
    struct track track = {
        .moving = true,
        .sightings = 4,
        .age_s = age_s,
        .forward = {1, 0},
        .last.points = 100,
        .seen = {{-2.1F, -0.9F}, {2.1F, 0.9F}},
        .shape = {
            .object_class = PILLION_CAR, .height_m = 1.5F, .seen_m = {4.2F, 1.8F}, .size_m = {4.2F, 1.8F}}};
    imm_start(&track.filter, place, (struct gaussian){0, 0.01}, 0, 0.1, 0);
    track.filter.mixed.mean[IMM_VELOCITY] = speed_mps;
    return track;
}

/* Whether a car at the origin, at 20 m/s, takes the place and id of one that has been unseen for 0.5 s. */
static bool takes_over(float age_s, struct vec2 lost_place, double lost_mps)
{
    struct track tracks[] = {car((struct vec2){0, 0}, 20, age_s), car(lost_place, lost_mps, 5)};
    tracks[1].id = LOST_ID;
    tracks[1].unseen_s = 0.5F;
    merge_tracks(tracks, 2, NULL);
    assert_false(tracks[0].ended);
    assert_int_equal(tracks[0].id, tracks[1].ended ? LOST_ID : 0);
    return tracks[1].ended;
}

static void a_car_out_of_hiding_keeps_its_id_though_its_track_strayed(void **state)
{
    (void)state;
    assert_true(takes_over(0.3F, (struct vec2){-4, 1.3}, 13));
}

static void a_hidden_car_is_not_given_up_for_another(void **state)
{
    (void)state;
    assert_false(takes_over(0.3F, (struct vec2){0, 3}, 20));  /* in the next lane */
    assert_false(takes_over(0.3F, (struct vec2){-7, 0}, 20)); /* close behind */
    assert_false(takes_over(0.3F, (struct vec2){0, 2}, -20)); /* oncoming */
    assert_false(takes_over(3, (struct vec2){-4, 1.3}, 13));  /* both were seen at once */
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_car_out_of_hiding_keeps_its_id_though_its_track_strayed),
        cmocka_unit_test(a_hidden_car_is_not_given_up_for_another),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
