/* The model of collisions against what can be worked out by hand. tools/alerts/judge measures its rates. */
#include <stdlib.h>

#include "alerts/collision.h"
#include "alerts/contact.h"
#include "alerts/forecast.h"
#include "stage.h"

/* Between the centres of a car and the bike when they touch: end to end, and with the car's flank on the edge
 * of the path. */
static const float ENDS_M = 2.2F + 1.3F, FLANKS_M = 0.9F + 0.3F;

static struct situation situation(void)
{
    struct situation situation = {.settings = &config.alerts, .outline = &config.bike, .lane = &lane};
    situate(&situation, &report.ego, 0);
    return situation;
}

static struct collision forecast(void)
{
    const struct situation bike = situation();
    const struct relation relation = relate(&lane, first);
    return collision_forecast(&alerts.lattice, &bike, &relation, NULL);
}

static double normal_share(double from, double to)
{
    return (erf(to / M_SQRT2) - erf(from / M_SQRT2)) / 2;
}

/* For a car that drives; and by Bayes' rule for one that stands, which is 0.4 times as likely in the way. */
static void the_probability_is_the_share_of_the_position_error_that_is_in_the_way(void **state)
{
    (void)state;
    for (int left_m = 0; left_m <= 2; left_m++) {
        start(20);
        const double share = normal_share(-FLANKS_M - (float)left_m, FLANKS_M - (float)left_m);
        add_car(30, (float)left_m, 5, 0)->position_cov[2] = 1;
        assert_near(forecast().probability, share, 0.05);
        first->vx = 0, first->moving = false;
        assert_near(forecast().probability, share, 0.06);
    }
    const float sure = forecast().probability;
    first->confidence = 0.5F;
    assert_near(forecast().probability, sure / 2, 1e-3);
}

static void an_unsure_road_makes_a_car_ahead_less_likely_hit_and_one_beside_more(void **state)
{
    (void)state;
    start(20);
    add_car(50, 0, 0, 0);
    assert_near(forecast().probability, 1, 1e-6);
    lay_road(0.05F);
    const float ahead = forecast().probability;
    assert_true(ahead > 0.15 && ahead < 0.6);
    first->y = 2.5F;
    assert_true(forecast().probability > 0 && forecast().probability < ahead / 2);
    lay_road(0);
    assert_near(forecast().probability, 0, 0);
}

static void the_time_to_collision_follows_the_laws_of_motion(void **state)
{
    (void)state;
    start(20);
    add_car(ENDS_M + 20, 0, 20, 0)->acceleration = -6;
    assert_near(forecast().ttc_s, sqrt(2 * 20 / 6.0), 0.05);
    start(20); /* this leader has stopped after 3 m */
    add_car(ENDS_M + 47, 0, 6, 0)->acceleration = -6;
    assert_near(forecast().ttc_s, 2.5, 0.05);
    start(10);
    add_car(ENDS_M + 35, 0, -4, 0)->heading = 0;
    assert_near(forecast().ttc_s, 2.5, 0.05);
}

/* The time at which two boxes on straight courses first overlap, by trying the outline of each in the other.
 */
static double first_overlap_s(const struct future *future)
{
    const struct other_future *other = &future->other;
    for (int ms = 0; ms < 3000; ms += 2) {
        const float t_s = (float)ms / 1000, run_m = other->speed_mps * t_s;
        const vec2s at = {{other->at_m.x + run_m * other->way.x - future->bike.speed_mps * t_s,
                           other->at_m.y + run_m * other->way.y}};
        for (int corner = 0; corner < 4 && glms_vec2_norm(at) < 4; corner++) {
            const float along = corner & 1 ? 1 : -1, across = corner & 2 ? 1 : -1;
            const vec2s bike = {{1.3F * along - at.x, 0.3F * across - at.y}};
            const vec2s car = {{at.x + 2.2F * along * other->way.x - 0.9F * across * other->way.y,
                                at.y + 2.2F * along * other->way.y + 0.9F * across * other->way.x}};
            if ((fabsf(glms_vec2_dot(bike, other->way)) < 2.2F &&
                 fabsf(glms_vec2_cross(bike, other->way)) < 0.9F) ||
                (fabsf(car.x) < 1.3F && fabsf(car.y) < 0.3F))
                return t_s;
        }
    }
    return -1;
}

static void no_step_is_so_long_that_a_fast_car_jumps_the_bike(void **state)
{
    (void)state;
    start(0);
    const struct situation bike = situation();
    const struct relation relation = relate(&lane, add_car(0, 0, 0, 0));
    unsigned short seed[3] = {1, 2, 3};
    int hits = 0, disagreements = 0;
    for (int i = 0; i < 500; i++) {
        const float speed_mps = (float)(5 + 35 * erand48(seed)), angle = (float)(0.5 + 5.3 * erand48(seed));
        const vec2s way = {{cosf(angle), sinf(angle)}};
        const vec2s at = {
            {2 * (30 - speed_mps * way.x), -2 * speed_mps * way.y + (float)(10 * erand48(seed) - 5)}};
        const struct future future = {.bike.speed_mps = 30,
                                      .other = {.manoeuvre = GOES_ITS_WAY,
                                                .half_m = {{first->length / 2, first->width / 2}},
                                                .at_m = at,
                                                .way = way,
                                                .facing = way,
                                                .speed_mps = speed_mps}};
        struct contact contact;
        const double true_s = first_overlap_s(&future);
        const bool found = contact_find(&bike, &relation, &future, 3, &contact);
        hits += found;
        disagreements += found != (true_s >= 0);
        if (found && true_s >= 0)
            assert_near(contact.t_s, true_s, 0.01);
    }
    assert_in_range(hits, 200, 450);
    assert_in_range(disagreements, 0, 2); /* a graze can be briefer than the trial's own step */
}

/* From behind and from the side. A driver stops at up to 3 m/s2, and must be told of within 0.7 s of that. */
static void a_driver_who_could_still_stop_is_no_warning_yet(void **state)
{
    (void)state;
    for (int speed_mps = 10; speed_mps <= 16; speed_mps += 2) {
        const float v = (float)speed_mps, stopping_m = v * v / 6;
        start(0);
        add_car(-ENDS_M - 4 * v, 0, v, 0);
        assert_near(until_level(2, PILLION_REAR, PILLION_NO_SIDE).gap, stopping_m - 0.4 * v, 0.4 * v);
        start(12);
        add_car(48, -2.5F - 3.85F * v, 0, v);
        until_level(2, PILLION_CROSSING, PILLION_RIGHT);
        assert_near(-first->y - 2.5F, stopping_m - 0.4 * v, 0.4 * v);
    }
}

static void the_brake_switch_spares_a_warning_only_where_gentle_braking_will_do(void **state)
{
    (void)state;
    float gap_m[2][2];
    for (int fast = 0; fast < 2; fast++)
        for (int on = 0; on < 2; on++) {
            start(fast ? 20 : 3);
            report.signals.brake = on;
            add_car(fast ? 100 : 20, 0, 0, 0);
            gap_m[fast][on] = until_level(2, PILLION_FORWARD, PILLION_NO_SIDE).gap;
        }
    assert_near(gap_m[1][1], gap_m[1][0], 0.01);
    assert_true(gap_m[0][1] < gap_m[0][0] - 1);
    assert_true(gap_m[0][1] > 4.5); /* where 1 m/s2 just stops the bike */
}

static void a_rider_who_brakes_is_warned_only_if_everyday_braking_will_not_do(void **state)
{
    (void)state;
    const double gaps_m[] = {45, 28}; /* which take 2.5 and 4 m/s2 from 15 m/s */
    for (int i = 0; i < COUNT_OF(gaps_m); i++) {
        start(16);
        bike_braking_mps2 = 2;
        worst_level(5);
        add_car(ENDS_M + (float)gaps_m[i], 0, 0, 0);
        assert_int_equal(worst_level(5) == 2, i);
    }
}

static void a_car_that_moves_off_askew_is_a_threat_before_its_velocity_shows_it(void **state)
{
    (void)state;
    start(12);
    add_car(28, -2.6F, 1.2F, 0)->acceleration = 1.5F;
    first->velocity_cov[0] = first->velocity_cov[2] = 0.04F;
    assert_true(forecast().probability < 0.1);
    first->heading = 0.25F;
    assert_true(forecast().probability > 0.5);
}

static void an_oncoming_car_that_straightens_up_is_not_about_to_swerve(void **state)
{
    (void)state;
    start(15);
    add_car(70, 3.5F, -18, 0.8F)->yaw_rate = 0.2F;
    assert_near(forecast().probability, 0, 0.02);
    first->vy = -0.8F;
    assert_true(forecast().probability > 0.5);
}

/* It faces the path, and the front 2 m of its box are a guess. */
static void the_unseen_part_of_a_standing_box_raises_no_warning(void **state)
{
    (void)state;
    start(15);
    add_car(30, 2, 0, 0)->heading = -(float)M_PI_2;
    assert_true(forecast().probability > 0.9);
    first->hidden_m[1] = 2;
    assert_near(forecast().probability, 0, 0.01);
}

static void a_forecast_follows_the_road_and_spreads_with_the_errors(void **state)
{
    (void)state;
    start(20);
    add_car(60, 0, 0, 0)->position_cov[2] = 0.09F;
    add_car(30, 10, 20, 0);
    until_level(2, PILLION_FORWARD, PILLION_NO_SIDE);
    assert_near(first->collision_probability, report.alerts[0].probability, 1e-6);
    assert_near(report.tracks[1].collision_probability, 0, 0);
    assert_int_equal(report.forecast_count, 1);
    assert_int_equal(report.forecasts[0].track, first->id);
    assert_near(report.forecasts[0].course[2].x, first->x, 0.1);
    assert_near(report.forecasts[0].course[2].cov[2], 0.09, 0.012);

    /* The same on a road that turns square to the left 10 m ahead. */
    const struct pillion_line corner = {.count = 6,
                                        .xy = {{-9, 0}, {0, 0}, {5, 0}, {10, 0}, {10, 10}, {10, 99}}};
    lane_lay(&lane, &corner, (const struct lane_doubt[6]){0});
    const struct situation bike = situation();
    const struct relation relation = relate(&lane, first);
    const struct report_place last = forecast_of(&alerts.lattice, &bike, &relation).bike_course[2];
    assert_near(last.x, 10, 0.1);
    assert_near(last.y, 3 * 20 - 10, 0.1);
    assert_near(sqrtf(last.cov[2]), 0.3 * 3 * 3 / 2, 0.15); /* by an unforeseen 0.3 m/s2 */
    assert_true(last.cov[0] < last.cov[2] / 4);
}

/* A barrier has no class, and the rider may be weaving towards it on a road that nothing shows. */
static void no_other_ground_outweighs_futures_that_all_collide(void **state)
{
    (void)state;
    start(15);
    lane.sway_m = 0.1F;
    add_car(70, 0, 0, 0)->object_class = PILLION_OTHER;
    first->length = 2, first->width = 8, first->misfit = 1, first->heading_sd = 1;
    assert_true(until_level(2, PILLION_FORWARD, PILLION_NO_SIDE).gap > 2.4 * 15);
}

static void a_car_that_has_just_started_is_warned_of_on_less_than_one_that_rolls(void **state)
{
    (void)state;
    float gap_m[2];
    for (int started = 0; started < 2; started++) {
        start(12);
        add_car(40, -6.5F, 0, 1)->acceleration = 1;
        first->velocity_cov[2] = 1, first->rested = (float)started;
        gap_m[started] = until_level(2, PILLION_CROSSING, PILLION_RIGHT).gap;
        assert_true(first->has_grounds);
    }
    assert_true(gap_m[1] > gap_m[0]);
}

static void noise_in_the_speed_does_not_back_a_waiting_bike_into_the_queue(void **state)
{
    (void)state;
    start(0);
    add_car(-ENDS_M - 2, 0, 0, 0);
    for (int i = 0; i < 20; i++) {
        report.ego.speed = i % 4 ? 0.3 - 0.15 * (i % 4) : 0.3;
        assert_true(step() < 2 && first->collision_probability < 0.1);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(the_probability_is_the_share_of_the_position_error_that_is_in_the_way),
        TEST(an_unsure_road_makes_a_car_ahead_less_likely_hit_and_one_beside_more),
        TEST(the_time_to_collision_follows_the_laws_of_motion),
        TEST(a_car_that_moves_off_askew_is_a_threat_before_its_velocity_shows_it),
        TEST(an_oncoming_car_that_straightens_up_is_not_about_to_swerve),
        TEST(the_unseen_part_of_a_standing_box_raises_no_warning),
        TEST(a_forecast_follows_the_road_and_spreads_with_the_errors),
        TEST(no_step_is_so_long_that_a_fast_car_jumps_the_bike),
        TEST(a_driver_who_could_still_stop_is_no_warning_yet),
        TEST(the_brake_switch_spares_a_warning_only_where_gentle_braking_will_do),
        TEST(a_rider_who_brakes_is_warned_only_if_everyday_braking_will_not_do),
        TEST(no_other_ground_outweighs_futures_that_all_collide),
        TEST(a_car_that_has_just_started_is_warned_of_on_less_than_one_that_rolls),
        TEST(noise_in_the_speed_does_not_back_a_waiting_bike_into_the_queue),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
