/* Lines drawn as straights and arcs, whose headings and radii are known. The bike is near the origin. */
#include <stdlib.h>

#include "base/plane.h"
#include "road/ridden/ridden_road.h"
#include "support/unit.h"

enum { MOST_POINTS = 1000 };

static struct line_point points[MOST_POINTS];
static int32_t by_tile[MOST_POINTS];
static int count;
static struct pose2 pen;
static struct road_shape road;
static struct bends bends;

static void start_line(double x, double y, double heading_deg)
{
    pen = (struct pose2){x, y, radians(heading_deg)};
    points[count++] = line_point_at((struct vec3){x, y, 0}, true);
}

static void draw(double length_m, double turn_deg)
{
    const int steps = (int)lround(length_m / LINE_STEP_M);
    const double step_m = length_m / steps, half_rad = radians(turn_deg) / steps / 2;
    for (int i = 0; i < steps; i++) {
        pen =
            pose2_compose(pen, (struct pose2){step_m * cos(half_rad), step_m * sin(half_rad), 2 * half_rad});
        points[count++] = line_point_at((struct vec3){pen.x, pen.y, 0}, false);
    }
}

static void draw_arc(double radius_m, double turn_deg)
{
    draw(radius_m * fabs(radians(turn_deg)), turn_deg);
}

/* From 20 m behind the origin to a bend that begins 40 m ahead of it. */
static void draw_road(double radius_m, double turn_deg)
{
    start_line(-20, 0, 0);
    draw(60, 0);
    draw_arc(radius_m, turn_deg);
    draw(120, 0);
}

static int by_tile_then_newest(const void *a, const void *b)
{
    const int32_t first = *(const int32_t *)a, second = *(const int32_t *)b;
    const int64_t apart = line_point_tile(&points[first]) - line_point_tile(&points[second]);
    return apart ? (apart > 0) - (apart < 0) : second - first;
}

/* At 18 m/s, with steps of 3 m. The sweep alone suggests a straight road, and is unsure of it. */
static void ride(struct vec3 position, double yaw_deg)
{
    for (int i = 0; i < count; i++)
        by_tile[i] = i;
    qsort(by_tile, (size_t)count, sizeof *by_tile, by_tile_then_newest);
    road = (struct road_shape){.step_m = 3};
    for (int i = 0; i <= ROAD_STEPS; i++)
        road.heading_sigma_rad[i] = 0.02 * (i + 1);
    const struct map_lines lines = {count, points, by_tile};
    ridden_road_apply(&(struct map_place){&lines, position, radians(yaw_deg)}, 18, &road, &bends);
}

static int wipe(void **state)
{
    (void)state;
    count = 0;
    return 0;
}

static void beside_the_line_a_bend_has_the_radius_of_the_bikes_own_lane(void **state)
{
    (void)state;
    draw_road(40, 100);
    for (int left_m = -5; left_m <= 5; left_m += 5) {
        ride((struct vec3){0, left_m, 0}, 0);
        assert_near(road.heading_rad[12], 0, 0.01);
        assert_near(road.heading_rad[25], 35.0 / (40 - left_m), 0.02);
        assert_true(road.heading_sigma_rad[25] < 0.02);
        assert_int_equal(bends.count, 1);
        assert_near(bends.bend[0].gap_m, 40, 4);
        assert_near(1 / bends.bend[0].curvature_per_m, 40 - left_m, 2);
    }
}

static void ridden_the_other_way_a_left_bend_turns_right(void **state)
{
    (void)state;
    draw_road(50, 90);
    ride((struct vec3){93.5, 80, 0}, -90);
    assert_near(road.heading_rad[25], -45 / 53.5, 0.02);
    assert_near(bends.bend[0].gap_m, 30, 4);
    assert_near(1 / bends.bend[0].curvature_per_m, -53.5, 3);
}

static void a_line_is_ignored_from_a_bridge_from_afar_and_when_turning_off(void **state)
{
    (void)state;
    draw_road(40, 90);
    static const double places[][3] = {{0, 5, 0}, {12, 0, 0}, {0, 0, 20}, {0, 0, 90}};
    for (int i = 0; i < 4; i++) {
        ride((struct vec3){0, places[i][0], places[i][1]}, places[i][2]);
        assert_true(road.heading_rad[25] == 0 && road.heading_sigma_rad[25] > 0.5 && bends.count == 0);
    }
    ride((struct vec3){0, 8.5, 0}, 0);
    assert_true(road.heading_rad[25] > 0.2 && road.heading_sigma_rad[25] > 0.3);
}

static void a_fork_widens_the_error_and_its_bend_may_be_avoided(void **state)
{
    (void)state;
    draw_road(40, 90);
    start_line(-20, 0.5, 0);
    draw(300, 0);
    ride((struct vec3){0, 0, 0}, 0);
    assert_near(road.heading_rad[25], 0, 0.01);
    assert_true(road.heading_sigma_rad[10] < 0.02 && road.heading_sigma_rad[25] > 0.3);
    assert_int_equal(bends.count, 0);
}

static void a_street_corner_may_be_a_junction_but_a_hairpin_is_a_bend(void **state)
{
    draw_road(9, -90);
    ride((struct vec3){0, 0, 0}, 0);
    assert_near(road.heading_rad[25], 0, 0.05);
    assert_true(road.heading_sigma_rad[25] > 0.5 && bends.count == 0);
    wipe(state);
    draw_road(11, -170);
    ride((struct vec3){0, 0, 0}, 0);
    assert_near(1 / bends.bend[0].curvature_per_m, -11, 1.5);
}

static void a_swerve_in_the_survey_is_no_bend(void **state)
{
    (void)state;
    start_line(-20, 0, 0);
    draw(60, 0);
    for (int i = 0; i < 4; i++)
        draw(12, i % 3 ? -15 : 15);
    draw(120, 0);
    ride((struct vec3){0, 0, 0}, 0);
    for (int i = 0; i < bends.count; i++)
        assert_true(1 / fabsf(bends.bend[i].curvature_per_m) > 200);
}

static void each_of_two_bends_is_found_where_another_ride_goes_on(void **state)
{
    (void)state;
    start_line(-20, 0, 0);
    draw(70, 0);
    start_line(30, 1, 0);
    draw(50, 0);
    draw_arc(60, 50);
    draw(30, 0);
    draw_arc(35, 70);
    draw(60, 0);
    ride((struct vec3){0, 0, 0}, 0);
    assert_int_equal(bends.count, 2);
    assert_near(bends.bend[0].gap_m, 80, 5);
    assert_near(1 / bends.bend[0].curvature_per_m, 61, 5);
    assert_near(bends.bend[1].gap_m, 163, 6);
    assert_near(1 / bends.bend[1].curvature_per_m, 36, 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(beside_the_line_a_bend_has_the_radius_of_the_bikes_own_lane, wipe),
        cmocka_unit_test_setup(ridden_the_other_way_a_left_bend_turns_right, wipe),
        cmocka_unit_test_setup(a_line_is_ignored_from_a_bridge_from_afar_and_when_turning_off, wipe),
        cmocka_unit_test_setup(a_fork_widens_the_error_and_its_bend_may_be_avoided, wipe),
        cmocka_unit_test_setup(a_street_corner_may_be_a_junction_but_a_hairpin_is_a_bend, wipe),
        cmocka_unit_test_setup(a_swerve_in_the_survey_is_no_bend, wipe),
        cmocka_unit_test_setup(each_of_two_bends_is_found_where_another_ride_goes_on, wipe),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
