#include "support/sim_world.h"
#include "support/unit.h"

#define STEADY "bike.shake: 0, bike.offset_m: 0, "

static struct test_world test;

static int release(void **state)
{
    (void)state;
    test_world_free(&test);
    return 0;
}

static void build(const char *keys)
{
    test_world_build(&test, keys, (struct sim_take){.pass = 1});
}

static struct sim_bike_pose bike_at(double t_s)
{
    return sim_bike_at(&test.world.bike, t_s);
}

static void assert_at(struct xyz place, double x, double y, double tolerance_m)
{
    assert_near(place.x, x, tolerance_m);
    assert_near(place.y, y, tolerance_m);
}

static void the_bike_leans_into_a_bend_about_its_tyres(void **state)
{
    (void)state;
    build(STEADY "bike.speed_mps: 20, road.segments: [{length_m: 50}, {radius_m: 100, turn_deg: 180}]");
    const struct sim_bike_pose pose = bike_at((50 + 50 * M_PI) / 20);
    assert_at(pose.body.origin, 150, 100, 0.3);
    assert_near(pose.body.origin.z, 0, 1e-6);
    assert_near(degrees(pose.attitude.yaw), 90, 0.01);
    assert_near(degrees(pose.attitude.roll), -22.2, 0.1); /* atan(20^2 / 100 g) */
    assert_near(pose.body.up.x, -0.378, 0.002);           /* towards the centre of the bend */
    assert_near(pose.yaw_rate, 0.2, 1e-4);
    assert_near(test.world.bike.end_s, (50 + 100 * M_PI) / 20, 0.1);
}

static void the_bike_climbs_nose_up_and_brakes_nose_down(void **state)
{
    (void)state;
    build(STEADY "duration_s: 30, road.segments: [{length_m: 200, grade: 0.08}, {length_m: 300}], "
                 "bike.speed_mps: 20, bike.moves: [{at_m: 400, speed_mps: 0, over_s: 4}]");
    assert_near(bike_at(5).body.origin.z, 8, 0.01);
    assert_near(degrees(bike_at(5).attitude.pitch), -4.57, 0.02);
    assert_near(bike_at(22).speed_mps, 10, 0.01);
    assert_near(degrees(bike_at(22).attitude.pitch), 2, 0.02); /* 0.4 degrees for each m/s^2 */
    assert_at(bike_at(29).body.origin, 440, 0, 0.01);
    assert_near(bike_at(29).body.origin.z, 16, 0.01);
}

static void a_u_turn_ends_two_radii_aside(void **state)
{
    (void)state;
    build(STEADY "duration_s: 12, bike.speed_mps: 3.1416, bike.moves: [{t_s: 2, turn_deg: 180, over_s: 4}]");
    assert_at(bike_at(10).body.origin, -2 * 3.1416, 8, 0.02);
    assert_near(bike_at(10).attitude.yaw, M_PI, 1e-3);
}

static void paddling_backwards_does_not_turn_the_bike_round(void **state)
{
    (void)state;
    build(STEADY "duration_s: 10, bike: {stand_s: 2, moves: [{t_s: 4, speed_mps: -1, over_s: 2}]}");
    assert_near(degrees(bike_at(1).attitude.roll), -12, 1e-6);
    assert_near(bike_at(8).attitude.roll, 0, 1e-6);
    assert_near(bike_at(8).attitude.yaw, 0, 1e-6);
    assert_near(bike_at(8).speed_mps, -1, 1e-3);
    assert_at(bike_at(8).body.origin, -3, 0, 0.01);
}

static void a_weave_has_the_width_asked_for(void **state)
{
    (void)state;
    build(STEADY "bike.speed_mps: 10, bike.moves: [{weave_m: 1.5, period_s: 4, over_s: 20}]");
    assert_at(bike_at(9).body.origin, 90, 1.5, 0.01);
    assert_near(degrees(bike_at(9).attitude.roll), 20.7, 0.3); /* atan(1.5 (2 pi / 4)^2 / g) */
    assert_near(bike_at(8).attitude.yaw, atan(1.5 * M_PI / 2 / 10), 0.005);
}

static void a_reversed_ride_joined_late_can_start_at_rest(void **state)
{
    (void)state;
    test_world_build(&test, "bike: {shake: 0, speed_mps: 10}",
                     (struct sim_take){.reverse = true, .start_m = 100, .wait_s = 3, .duration_s = 12});
    const double start_s = test.world.bike.start_s;
    assert_near(test.world.bike.end_s - start_s, 12, 1e-9);
    assert_at(bike_at(start_s).body.origin, 400, 1.75, 1.01);
    assert_near(bike_at(start_s + 3).speed_mps, 0, 0.01);
    assert_near(bike_at(start_s + 11).speed_mps, 10, 0.01);
    assert_near(bike_at(start_s + 11).attitude.yaw, M_PI, 1e-6);
}

static void a_circuit_goes_round_without_a_jolt(void **state)
{
    (void)state;
    build(STEADY "duration_s: 70, bike.speed_mps: 10, road: {closed: true, hills_m: 2, segments: "
                 "[{radius_m: 50, turn_deg: 360}, {length_m: 0.5}]}");
    for (int i = 0; i < 700; i++)
        assert_near(degrees(bike_at(i * 0.1).attitude.roll), -11.5, 1);
    const struct xyz start = bike_at(0).body.origin, again = bike_at((100 * M_PI + 0.5) / 10).body.origin;
    assert_at(again, start.x, start.y, 0.01);
    assert_near(again.z, start.z, 0.001);
}

static void actors_are_where_their_scripts_say(void **state)
{
    (void)state;
    build(
        "duration_s: 10, actors: ["
        "{class: car, when_s: 6, at_m: 50, offset_m: 0, heading_deg: 90, speed_mps: 8,"
        " moves: [{t_s: 2, speed_mps: 4, over_s: 2}]},"
        "{class: truck, speed_mps: 10, moves: [{at_m: 20, shift_m: 3.5, over_s: 3}, {after_s: 1, speed_mps: "
        "0}]},"
        "{class: pedestrian, waypoints: [{t_s: 2, at_m: 9, offset_m: 4}, {t_s: 8, at_m: 9, offset_m: -5}]}]");
    assert_at(sim_body_figure(&test.world, 0, 6).frame.origin, 50, 0, 0.01);
    assert_at(sim_body_figure(&test.world, 0, 0).frame.origin, 50, -(16 + 12 + 8), 0.01);
    assert_at(sim_body_figure(&test.world, 0, 3).velocity, 0, 6, 0.01);
    assert_at(sim_body_figure(&test.world, 1, 3.5).frame.origin, 35, 0, 0.01);
    assert_at(sim_body_figure(&test.world, 1, 10).frame.origin, 70, 1.75, 0.01);
    assert_at(sim_body_figure(&test.world, 2, 0).frame.forward, 0, -1, 1e-6);
    assert_at(sim_body_figure(&test.world, 2, 5).velocity, 0, -1.5, 1e-3);
    assert_at(sim_body_figure(&test.world, 2, 10).frame.origin, 9, -5, 1e-3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(the_bike_leans_into_a_bend_about_its_tyres, release),
        cmocka_unit_test_teardown(the_bike_climbs_nose_up_and_brakes_nose_down, release),
        cmocka_unit_test_teardown(a_u_turn_ends_two_radii_aside, release),
        cmocka_unit_test_teardown(paddling_backwards_does_not_turn_the_bike_round, release),
        cmocka_unit_test_teardown(a_weave_has_the_width_asked_for, release),
        cmocka_unit_test_teardown(a_reversed_ride_joined_late_can_start_at_rest, release),
        cmocka_unit_test_teardown(a_circuit_goes_round_without_a_jolt, release),
        cmocka_unit_test_teardown(actors_are_where_their_scripts_say, release),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
