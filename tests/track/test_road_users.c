/* What stands, starts, brakes or rides in company, from a scan to its track. */
#include "support/tracking.h"
#include "support/unit.h"
#include "track/evidence.h"

static struct yard_box car_at(double x, double y, double vx)
{
    return (struct yard_box){x, y, 4.4, 1.8, 1.5, vx, 0};
}

/* Rides on while a box gains speed along x at a steady rate. */
static void accelerate(struct tracking *t, int box, double acceleration_mps2, int sweeps)
{
    struct yard_box *b = &t->yard->boxes[box];
    for (int i = 0; i < sweeps; i++) {
        const double gain_mps = acceleration_mps2 * seconds(t->yard->period_ns);
        b->x -= gain_mps * seconds(t->yard->t_ns);
        b->vx += gain_mps;
        tracking_ride(t, 0);
    }
}

static void of_what_stands_only_vehicles_near_the_path_and_things_in_it_are_listed(void **state)
{
    (void)state;
    struct tracking *t = tracking_open(NULL);
    t->yard->speed_mps = 8;
    const int near = yard_add(t->yard, car_at(36, -4, 0));
    const int barrier = yard_add(t->yard, (struct yard_box){42, 0, 0.5, 3.5, 0.8, 0, 0});
    yard_add(t->yard, car_at(30, -11, 0));
    yard_add(t->yard, (struct yard_box){30, 3, 0.2, 0.2, 4, 0, 0});
    yard_add(t->yard, (struct yard_box){30, 5, 100, 0.2, 0.75, 0, 0});
    tracking_ride(t, 2.5);
    assert_int_equal(t->report.track_count, 2);
    const struct report_track *car = tracking_on(t, near);
    assert_true(car && !car->moving && car->object_class == PILLION_CAR && car->moving_probability < 0.1);
    assert_near(hypotf(car->vx, car->vy), 0, 0.05);
    assert_near(car->heading, 0, 0.05);
    assert_true(tracking_on(t, barrier) && !tracking_on(t, barrier)->moving);
}

static void a_leader_that_moves_off_keeps_its_id_and_shows_its_speed(void **state)
{
    (void)state;
    struct tracking *t = tracking_open(NULL);
    yard_add(t->yard, car_at(12, 0.3, 0));
    tracking_ride(t, 3);
    assert_non_null(tracking_on(t, 0));
    const uint32_t id = tracking_on(t, 0)->id;
    accelerate(t, 0, 2, 6);
    for (int sweep = 0; sweep < 8; sweep++) {
        accelerate(t, 0, 2, 1);
        assert_true(tracking_on(t, 0) && tracking_on(t, 0)->id == id);
        assert_near(tracking_on(t, 0)->vx, t->yard->boxes[0].vx, 0.6);
    }
    assert_true(tracking_on(t, 0)->moving);
}

static void hard_braking_shows_within_four_sweeps(void **state)
{
    (void)state;
    struct tracking *t = tracking_open(NULL);
    t->yard->speed_mps = 15;
    yard_add(t->yard, car_at(22, 0, 15));
    tracking_ride(t, 2);
    assert_non_null(tracking_on(t, 0));
    assert_near(tracking_on(t, 0)->acceleration, 0, 0.5);
    accelerate(t, 0, -4, 4);
    assert_true(tracking_on(t, 0)->acceleration < -2);
}

static void each_rider_of_a_pack_has_a_track(void **state)
{
    (void)state;
    struct tracking *t = tracking_open(NULL);
    const double places[][2] = {{14, 0.8}, {14.5, -0.6}, {17.2, 2.4}, {17.5, -2.2}};
    t->yard->speed_mps = 10;
    for (int i = 0; i < COUNT_OF(places); i++)
        yard_add(t->yard, (struct yard_box){places[i][0], places[i][1], 1.9, 0.7, 1.6, 11, 0});
    tracking_ride(t, 2);
    assert_int_equal(t->report.track_count, COUNT_OF(places));
    for (int i = 0; i < COUNT_OF(places); i++)
        assert_true(tracking_on(t, i) && tracking_on(t, i)->object_class == PILLION_TWO_WHEELER);
}

static void two_who_set_off_as_one_are_parted_when_a_ray_passes_between(void **state)
{
    (void)state;
    struct tracking *t = tracking_open(NULL);
    t->yard->speed_mps = 8;
    yard_add(t->yard, (struct yard_box){14, 0.4, 1.9, 0.7, 1.6, 8, 0.15});
    yard_add(t->yard, (struct yard_box){14, -0.4, 1.9, 0.7, 1.6, 8, -0.15});
    tracking_ride(t, 3.5);
    assert_true(tracking_on(t, 0) && tracking_on(t, 1) && tracking_on(t, 0) != tracking_on(t, 1));
}

static void the_terms_of_the_evidence_sum_to_the_two_probabilities(void **state)
{
    (void)state;
    struct tracking *t = tracking_open(NULL);
    yard_add(t->yard, car_at(-10, 4, 6));
    tracking_ride(t, 0.8);
    const struct report_track *track = tracking_on(t, 0);
    assert_non_null(track);
    double odds[2] = {0, 0};
    for (int i = 0; i < FEATURE_COUNT; i++)
        odds[i >= FEATURE_MOVES_PRIOR] += track->evidence[i];
    assert_near(track->confidence, 1 / (1 + exp(-odds[0])), 1e-4);
    assert_near(track->moving_probability, 1 / (1 + exp(-odds[1])), 1e-4);
    assert_true(track->evidence[FEATURE_ENTERED] > 0 && track->evidence[FEATURE_VACATED] > 0);
}

/* Liu and others, equation 22, with their bins of one degree: 1.8 m is 10.3 of them at 10 m. */
static void the_threshold_of_changed_bins_falls_over_the_whole_range(void **state)
{
    (void)state;
    const int ranges_m[] = {5, 10, 20, 30, 40, 60, 110}, bins[] = {21, 11, 6, 4, 3, 2, 1};
    for (int i = 0; i < COUNT_OF(bins); i++)
        assert_int_equal(evidence_threshold(1.8F, (float)ranges_m[i]), bins[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(of_what_stands_only_vehicles_near_the_path_and_things_in_it_are_listed),
        cmocka_unit_test(a_leader_that_moves_off_keeps_its_id_and_shows_its_speed),
        cmocka_unit_test(hard_braking_shows_within_four_sweeps),
        cmocka_unit_test(each_rider_of_a_pack_has_a_track),
        cmocka_unit_test(two_who_set_off_as_one_are_parted_when_a_ray_passes_between),
        cmocka_unit_test(the_terms_of_the_evidence_sum_to_the_two_probabilities),
        cmocka_unit_test(the_threshold_of_changed_bins_falls_over_the_whole_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
