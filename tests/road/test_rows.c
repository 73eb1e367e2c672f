#include <stdlib.h>

#include "road/rows.h"
#include "support/unit.h"

static const struct frame2 UNMOVED = {.forward = {1, 0}};

static void see_twice(struct markers *markers, double x, double y)
{
    for (int i = 0; i < 2; i++) {
        markers_carry(markers, UNMOVED, 0.01);
        markers_note(markers, (vec2s){{(float)x, (float)y}}, 1);
    }
}

/* Posts every 25 m on both sides of a road that is straight up to from_m. */
static struct markers posts_along(double from_m, double curvature_per_m)
{
    struct markers markers = {0};
    for (int along_m = -15; along_m < 70; along_m += 25)
        for (int left_m = -4; left_m <= 8; left_m += 12) {
            const double turn_rad = curvature_per_m * (along_m - from_m), radius_m = 1 / curvature_per_m;
            if (along_m < from_m)
                see_twice(&markers, along_m, left_m);
            else
                see_twice(&markers, from_m + (radius_m - left_m) * sin(turn_rad),
                          radius_m - (radius_m - left_m) * cos(turn_rad));
        }
    return markers;
}

static struct rows rows_of(const struct markers *markers)
{
    struct rows rows = {0};
    struct route straight;
    route_from_line(&straight, &(struct pillion_line){.count = 3, .xy = {{-75, 0}, {0, 0}, {90, 0}}});
    rows_update(&rows, markers, &straight, UNMOVED, 15, 1);
    return rows;
}

static double heading_rad(const struct edge *piece)
{
    return atan2f(piece->direction.y, piece->direction.x);
}

static void posts_show_a_bend_that_the_lane_lacks(void **state)
{
    (void)state;
    for (int radius_m = -200; radius_m <= 200; radius_m += 100) {
        const double curvature_per_m = radius_m ? 1.0 / radius_m : 1e-6;
        const struct markers markers = posts_along(20, curvature_per_m);
        const struct rows rows = rows_of(&markers);
        assert_true(rows.count > 16);
        assert_near(heading_rad(&rows.piece[2]), 0, 0.02);
        assert_near(heading_rad(&rows.piece[16]), (48 - 20) * curvature_per_m, 0.02);
    }
}

static void scattered_trees_seldom_show_a_road(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 2, 3};
    int misled = 0;
    for (int draw = 0; draw < 200; draw++) {
        struct markers markers = {0};
        for (int i = 0; i < 14; i++)
            see_twice(&markers, 100 * erand48(seed) - 30, (i % 2 ? 1 : -1) * (5 + 15 * erand48(seed)));
        const struct rows rows = rows_of(&markers);
        misled += rows.count > 10 && fabs(heading_rad(&rows.piece[10])) > 2 * rows.piece[10].sigma_rad;
    }
    assert_true(misled <= 6);
}

static void a_lone_return_is_soon_forgotten_and_a_post_is_not(void **state)
{
    (void)state;
    struct markers markers = {0};
    see_twice(&markers, 50, 4);
    markers_note(&markers, (vec2s){{20, 1}}, 1);
    markers_carry(&markers, (struct frame2){{-15, 0}, {1, 0}}, 1);
    assert_int_equal(markers.count, 1);
    assert_near(markers.marker[0].at.x, 35, 1e-3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(posts_show_a_bend_that_the_lane_lacks),
        cmocka_unit_test(scattered_trees_seldom_show_a_road),
        cmocka_unit_test(a_lone_return_is_soon_forgotten_and_a_post_is_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
