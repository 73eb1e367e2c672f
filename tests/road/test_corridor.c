#include "road/corridor.h"
#include "support/street.h"
#include "support/unit.h"

static struct street *street;
static struct report report;
static struct posts posts;
static struct roadside roadside;
static struct route route;
static struct corridor corridor;

static int begin(void **state)
{
    (void)state;
    street = street_open();
    report.ego = (struct report_ego){0};
    roadside.depth = 6;
    roadside.count = 0;
    route_from_line(&route, &(struct pillion_line){0});
    return 0;
}

static void sweep(void)
{
    const struct scan *scan = street_cast(street, &report);
    posts_find(&posts, scan, &report.ego, 0);
    roadside_update(&roadside, scan, &posts, &report.ego);
    corridor_search(&corridor, &roadside, &route, 15);
}

static float reach_at(int side, int along_m)
{
    return corridor.reach_m[side][CORRIDOR_BEHIND + along_m / 2];
}

static int marks_near(float x, float y, float within_m)
{
    int count = 0;
    for (int i = 0; i < roadside.count; i++)
        for (int j = 0; j < roadside.sweep[i].mark_count; j++) {
            const vec2s at = frame2_apply(roadside_now_from(&roadside, i), roadside.sweep[i].mark[j]);
            count += glms_vec2_distance2(at, (vec2s){{x, y}}) < within_m * within_m;
        }
    return count;
}

static void templates_take_a_building_and_a_rail_but_no_vehicle(void **state)
{
    (void)state;
    street_add(street, (struct street_box){14, 14, 0, 12, 10, 0, 9, LABEL_MAP});
    street_add(street, (struct street_box){0, -4, 0, 12, 0.1, 0.3, 0.8, LABEL_MAP});
    street_add(street, (struct street_box){-10, 4, 0, 12, 2.5, 0.3, 3.4, LABEL_NOVEL});
    street_add(street, (struct street_box){16, -2, 0, 4.4, 1.8, 0.2, 1.5, LABEL_NOVEL});
    sweep();
    assert_true(marks_near(12, 9, 1) > 0);
    assert_true(marks_near(2, -4, 1) > 0);
    assert_int_equal(marks_near(-8, 3, 5), 0);
    assert_int_equal(marks_near(15, -2, 2), 0);
}

static void fusion_keeps_a_rail_that_a_passing_truck_hides(void **state)
{
    (void)state;
    street_add_rail(street, 6, 60, 1);
    sweep();
    street_add(street, (struct street_box){2, 3, 0, 16, 2.5, 0.1, 3.5, LABEL_MOVING});
    for (int i = 1; i <= 6; i++) {
        report.ego.x = 0.5 * i;
        report.ego.yaw = 0.01 * i;
        sweep();
        assert_near(reach_at(0, 0), i < 6 ? 6 : 15, 0.15);
    }
}

static void a_gateway_does_not_open_the_area_but_a_pole_in_it_bounds_it(void **state)
{
    (void)state;
    street_add(street, (struct street_box){-10, -4, 0, 28, 0.2, 0, 2, LABEL_MAP});
    street_add(street, (struct street_box){30, -4, 0, 24, 0.2, 0, 2, LABEL_MAP});
    street_add(street, (struct street_box){20, -12, 0, 60, 0.2, 0, 6, LABEL_MAP});
    street_add(street, (struct street_box){14, -5.5, 0, 0.3, 0.3, 0, 5, LABEL_MAP});
    sweep();
    assert_near(reach_at(1, 10), 3.9, 0.1);
    assert_near(reach_at(1, 14), 5.4, 0.2);
    assert_near(reach_at(1, 20), 3.9, 0.1);
    assert_near(reach_at(0, 10), 15, 0);
    assert_true(corridor_contains(&corridor, &route, (vec2s){{10, -3}}));
    assert_false(corridor_contains(&corridor, &route, (vec2s){{10, -7}}));
}

static void the_search_follows_a_bend_where_a_straight_one_ends_at_the_rail(void **state)
{
    (void)state;
    const float radius_m = 40;
    street_add_rail(street, -3, 0, radius_m);
    street_add_rail(street, 5, 0, radius_m);
    const vec2s round_the_bend = {{radius_m * sinf(0.8F), radius_m * (1 - cosf(0.8F))}},
                behind_the_rail = {{24, 0}};
    sweep();
    assert_true(corridor.closed[1]);
    assert_near((corridor.last - CORRIDOR_BEHIND) * CORRIDOR_STEP_M,
                sqrt(43 * 43 - 40 * 40) - CORRIDOR_STEP_M, CORRIDOR_STEP_M);

    struct pillion_line path = {.count = 30}, left, right;
    for (int i = 0; i < path.count; i++) {
        path.xy[i][0] = radius_m * sinf(0.05F * (float)i);
        path.xy[i][1] = radius_m * (1 - cosf(0.05F * (float)i));
    }
    route_from_line(&route, &path);
    sweep();
    assert_true(corridor_contains(&corridor, &route, round_the_bend));
    assert_false(corridor_contains(&corridor, &route, behind_the_rail));
    corridor_draw(&corridor, &route, &left, &right);
    assert_int_equal(left.count, right.count);
    for (int i = CORRIDOR_BEHIND; i < CORRIDOR_BEHIND + 20; i++) {
        assert_near(hypotf(left.xy[i][0], left.xy[i][1] - radius_m), 35, 0.3);
        assert_near(hypotf(right.xy[i][0], right.xy[i][1] - radius_m), 43, 0.3);
    }
}

static void a_kerb_gives_the_roads_direction_but_bounds_nothing(void **state)
{
    (void)state;
    street_add(street, (struct street_box){0, -9, 0, 200, 10, 0, 0.12, LABEL_GROUND});
    report.ego.yaw = 0.05;
    sweep();
    const struct edges *edges = &roadside.sweep[0].edges;
    assert_true(edges->count >= 2);
    for (int i = 0; i < edges->count; i++)
        assert_near(edges->edge[i].direction.y / edges->edge[i].direction.x, -0.05, 0.005);
    assert_near(reach_at(1, 10), 15, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(templates_take_a_building_and_a_rail_but_no_vehicle, begin),
        cmocka_unit_test_setup(fusion_keeps_a_rail_that_a_passing_truck_hides, begin),
        cmocka_unit_test_setup(a_gateway_does_not_open_the_area_but_a_pole_in_it_bounds_it, begin),
        cmocka_unit_test_setup(the_search_follows_a_bend_where_a_straight_one_ends_at_the_rail, begin),
        cmocka_unit_test_setup(a_kerb_gives_the_roads_direction_but_bounds_nothing, begin),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
