#include "road/path.h"
#include "support/street.h"
#include "support/unit.h"

static struct path path;
static struct roadside roadside;
static struct report report;

static int begin(void **state)
{
    (void)state;
    path = (struct path){0};
    report.ego = (struct report_ego){0};
    report.track_count = 0;
    roadside.depth = 6;
    roadside.count = 0;
    return 0;
}

static void ride(double speed_mps, double turn_radps)
{
    struct report_ego *ego = &report.ego;
    const double turned_rad = (ego->yaw_rate + turn_radps) * 0.05;
    ego->x += 0.1 * speed_mps * cos(ego->yaw + turned_rad / 2);
    ego->y += 0.1 * speed_mps * sin(ego->yaw + turned_rad / 2);
    ego->yaw = wrap_angle(ego->yaw + turned_rad);
    ego->speed = speed_mps;
    ego->yaw_rate = turn_radps;
    ego->roll = -atan(speed_mps * turn_radps / GRAVITY_MPS2);
}

static void predict(struct street *street)
{
    static struct posts posts;
    if (street) {
        const struct scan *scan = street_cast(street, &report);
        posts_find(&posts, scan, &report.ego, 0);
        roadside_update(&roadside, scan, &posts, &report.ego);
    }
    path_update(&path, &roadside, NULL, 0.1, &report);
}

/* How far a point of the world is to the left of the path. */
static float left_of_path_m(double x, double y)
{
    struct route route;
    route_from_line(&route, &report.path);
    const struct frame2 at = frame2_within(world_from_bike(&report.ego), (struct frame2){{x, y}, {1, 0}});
    return route_locate(&route, (vec2s){{(float)at.origin.x, (float)at.origin.y}}, route.origin_leg).left_m;
}

static void a_steady_bend_is_followed_ahead_and_behind_through_the_wrap_of_yaw(void **state)
{
    (void)state;
    report.ego.yaw_rate = 0.2;
    for (int i = 0; i < 170; i++) {
        ride(25, 0.2);
        predict(NULL);
        for (int along_m = -60; along_m <= 80; along_m += 20) {
            const double angle = report.ego.yaw + along_m / 125.0;
            assert_near(left_of_path_m(125 * sin(angle), 125 * (1 - cos(angle))), 0, 0.3);
        }
    }
}

static void a_bend_is_taken_up_within_half_a_second(void **state)
{
    (void)state;
    for (int i = 0; i < 45; i++) {
        ride(15, i < 40 ? 0 : -0.25);
        predict(NULL);
    }
    const double centre_x = report.ego.x + 60 * sin(report.ego.yaw),
                 centre_y = report.ego.y - 60 * cos(report.ego.yaw);
    const double angle = report.ego.yaw - 0.5;
    assert_near(left_of_path_m(centre_x - 60 * sin(angle), centre_y + 60 * cos(angle)), 0, 0.7);
}

static void at_rest_and_backwards_the_path_is_straight_ahead(void **state)
{
    (void)state;
    for (int i = 0; i < 40; i++) {
        ride(i < 20 ? 0 : -0.8, 0.4);
        predict(NULL);
        const float *end = report.path.xy[report.path.count - 1];
        assert_true(end[0] > 40);
        assert_near(end[1], 0, 0.01);
    }
}

/* 0.7 rad/s at 14 m/s, which as an arc would leave the lane within 10 m. */
static double worst_in_weave_m(struct street *street)
{
    double worst_m = 0;
    report.ego.x = -55;
    report.ego.y = -14 * 0.7 / square(M_PI);
    report.ego.yaw_rate = 0.7;
    for (int i = 1; i <= 60; i++) {
        ride(14, 0.7 * cos(M_PI * i / 10));
        predict(i > 30 ? street : NULL);
        if (i > 40)
            worst_m = fmax(worst_m, fabsf(left_of_path_m(report.ego.x + 30, 0)));
    }
    return worst_m;
}

static void a_weave_is_not_taken_for_a_bend(void **state)
{
    (void)state;
    assert_near(worst_in_weave_m(NULL), 0, 1.75);
}

static void the_roadside_steadies_a_weave(void **state)
{
    (void)state;
    struct street *street = street_open();
    street_add(street, (struct street_box){30, -5, 0, 200, 0.3, 0, 2.5, LABEL_MAP});
    assert_near(worst_in_weave_m(street), 0, 0.8);
}

static void the_roadside_shows_a_bend_before_the_bike_turns(void **state)
{
    (void)state;
    struct street *street = street_open();
    street_add_rail(street, -4, 20, 80);
    for (int i = 0; i < 8; i++) {
        ride(15, 0);
        predict(street);
    }
    assert_near(left_of_path_m(20 + 80 * sin(0.4), 80 * (1 - cos(0.4))), 0, 0.8);
}

static void a_bend_that_follows_a_weave_is_taken_up(void **state)
{
    (void)state;
    for (int i = 1; i <= 85; i++) {
        ride(7, i < 60 ? 0.45 * sin(M_PI * i / 15) : 0.22);
        predict(NULL);
    }
    const double radius_m = 7 / 0.22, yaw = report.ego.yaw, later = yaw + 0.22 * 2;
    assert_near(left_of_path_m(report.ego.x + radius_m * (sin(later) - sin(yaw)),
                               report.ego.y - radius_m * (cos(later) - cos(yaw))),
                0, 1);
}

/* The bike goes straight along the world's x axis. */
static void follow_a_car(double x, double y, double heading_rad)
{
    ride(20, 0);
    report.track_count = 1;
    report.tracks[0] = (struct report_track){.moving = true,
                                             .x = (float)(x - report.ego.x),
                                             .y = (float)y,
                                             .vx = (float)(20 * cos(heading_rad)),
                                             .vy = (float)(20 * sin(heading_rad)),
                                             .velocity_cov = {0.1F, 0, 0.1F}};
    predict(NULL);
}

static void traffic_shows_a_bend_where_there_is_no_roadside(void **state)
{
    (void)state;
    for (int i = 0; i < 20; i++) {
        const double angle = 2.0 * i / 80;
        follow_a_car(50 + 80 * sin(angle), 80 * (1 - cos(angle)), angle);
    }
    /* Straight on would be 7.6 m out. */
    assert_near(left_of_path_m(50 + 80 * sin(0.44), 80 * (1 - cos(0.44))), 0, 3);
}

static void a_leader_that_changes_lane_does_not_take_the_path_with_it(void **state)
{
    (void)state;
    for (int i = 0; i < 25; i++) {
        const double phase = M_PI * i / 25;
        follow_a_car(40 + 2.0 * i, 1.75 * (1 - cos(phase)), atan(1.75 * M_PI / 50 * sin(phase)));
        assert_near(left_of_path_m(report.ego.x + 60, 0), 0, 0.05);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_steady_bend_is_followed_ahead_and_behind_through_the_wrap_of_yaw, begin),
        cmocka_unit_test_setup(a_bend_is_taken_up_within_half_a_second, begin),
        cmocka_unit_test_setup(at_rest_and_backwards_the_path_is_straight_ahead, begin),
        cmocka_unit_test_setup(a_weave_is_not_taken_for_a_bend, begin),
        cmocka_unit_test_setup(the_roadside_steadies_a_weave, begin),
        cmocka_unit_test_setup(the_roadside_shows_a_bend_before_the_bike_turns, begin),
        cmocka_unit_test_setup(a_bend_that_follows_a_weave_is_taken_up, begin),
        cmocka_unit_test_setup(traffic_shows_a_bend_where_there_is_no_roadside, begin),
        cmocka_unit_test_setup(a_leader_that_changes_lane_does_not_take_the_path_with_it, begin),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
