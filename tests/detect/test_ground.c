#include "detect/ground.h"

#include <stdlib.h>

#include "config/config.h"
#include "support/unit.h"
#include "support/yard.h"

static const struct yard_box CAR = {.x = 15, .y = 3.5, .length = 4.4, .width = 1.8, .top = 1.5};

static void label(struct yard *yard)
{
    struct config config;
    config_defaults(&config);
    struct ground *ground = ground_create(config_use_vector(&config));
    assert_non_null(ground);
    ground_label(ground, yard->world_from_body, &yard->scan);
    ground_destroy(ground);
}

/* Of the points on one thing that are at least so high, of which there must be some. */
static double share_labelled(const struct yard *yard, int thing, double from_m, enum label expected)
{
    int points = 0, labelled = 0;
    for (int i = 0; i < sweep_pixels(&yard->sweep); i++) {
        const bool counts = yard->hit[i] == thing && yard->true_height_m[i] >= from_m;
        points += counts;
        labelled += counts && yard->scan.label[i] == expected;
    }
    assert_true(points >= 5);
    return (double)labelled / points;
}

/* Far out a sector is metres wide, so on a steep hill a little of the ground abeam is missed. */
static void assert_parts_road_from_car(struct yard *yard, struct yard_box car)
{
    const int box = yard_add(yard, car);
    yard_cast(yard);
    label(yard);
    assert_near(share_labelled(yard, YARD_GROUND, -1, LABEL_GROUND), 1, yard->grade_x != 0 ? 0.025 : 0.002);
    assert_near(share_labelled(yard, box, 0.45, LABEL_GROUND), 0, 0);
    for (int i = 0; i < sweep_pixels(&yard->sweep); i++) {
        if (yard->hit[i] == box)
            assert_near(yard->scan.height_m[i], yard->true_height_m[i], 0.15);
        if (yard->hit[i] == YARD_GROUND && yard->sweep.range_m[i] < 30)
            assert_int_equal(yard->scan.label[i], LABEL_GROUND);
        if (yard->hit[i] == YARD_SKY)
            assert_int_equal(yard->scan.label[i], LABEL_NONE);
    }
}

static void on_a_level_road(void **state)
{
    (void)state;
    assert_parts_road_from_car(yard_open(), CAR);
}

static void on_slopes(void **state)
{
    (void)state;
    const double grades[][2] = {{0.12, 0}, {-0.12, 0}, {0, 0.06}, {0.08, -0.04}};
    for (int i = 0; i < COUNT_OF(grades); i++) {
        struct yard *yard = yard_open();
        yard->grade_x = grades[i][0], yard->grade_y = grades[i][1];
        assert_parts_road_from_car(yard, CAR);
    }
}

static void over_a_crest_and_through_a_dip(void **state)
{
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2) {
        struct yard *yard = yard_open();
        yard->crest_per_m = sign / 1000.0;
        assert_parts_road_from_car(yard, CAR);
    }
}

static void in_a_lean_of_35_degrees_at_speed(void **state)
{
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2) {
        struct yard *yard = yard_open();
        yard->lean_rad = radians(35) * sign, yard->speed_mps = 25;
        assert_parts_road_from_car(yard, (struct yard_box){.x = 20, .length = 4.4, .width = 1.8, .top = 1.5});
    }
}

static void with_the_lidar_higher_or_lower_than_its_setting(void **state)
{
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2) {
        struct yard *yard = yard_open();
        const int box = yard_add(yard, CAR);
        yard->lidar_m += 0.2 * sign;
        yard_cast(yard);
        yard->world_from_body.position.z += 0.2 * sign; /* 1.9 m below the LiDAR, as the settings have it */
        label(yard);
        assert_near(share_labelled(yard, YARD_GROUND, -1, LABEL_GROUND), 1, 0.002);
        assert_near(share_labelled(yard, box, 0.35, LABEL_GROUND), 0, 0);
    }
}

static void a_kerb_and_its_pavement_are_ground(void **state)
{
    (void)state;
    struct yard *yard = yard_open();
    const int pavement = yard_add(yard, (struct yard_box){.y = -6, .length = 200, .width = 6, .top = 0.15});
    const int walker =
        yard_add(yard, (struct yard_box){.x = 9, .y = -5, .length = 0.4, .width = 0.5, .top = 1.9});
    assert_parts_road_from_car(yard, CAR);
    assert_near(share_labelled(yard, pavement, -1, LABEL_GROUND), 1, 0.002);
    assert_near(share_labelled(yard, walker, 0.5, LABEL_GROUND), 0, 0);
}

/* The ring 1.33 degrees down passes from 0.74 m high at 50 m to 0.5 m at 60 m, and the next is over the roof.
 */
static void one_ring_on_a_far_car_is_not_ground(void **state)
{
    (void)state;
    for (int range_m = 44; range_m <= 60; range_m += 4) {
        struct yard *yard = yard_open();
        const int car =
            yard_add(yard, (struct yard_box){.x = range_m + 2.2, .length = 4.4, .width = 1.8, .top = 1.5});
        yard_cast(yard);
        label(yard);
        assert_near(share_labelled(yard, car, 0, LABEL_NOVEL), 1, 0);
    }
}

static void drops_are_strays_and_a_grazed_wall_is_not(void **state)
{
    (void)state;
    enum { DROP = YARD_MAX_BOXES };
    struct yard *yard = yard_open();
    const int wall = yard_add(yard, (struct yard_box){.y = 2, .length = 60, .width = 0.2, .top = 2});
    struct scan *scan = yard_cast(yard);
    unsigned short seed[3] = {1, 2, 3};
    for (int i = 0; i < sweep_pixels(&yard->sweep); i++) {
        if (yard->hit[i] != YARD_GROUND || erand48(seed) > 0.02)
            continue;
        /* Part of the way along the ray, from a LiDAR 0.1 m below the scan's origin. */
        const float share = (float)(0.2 + 0.5 * erand48(seed));
        scan->x[i] *= share, scan->y[i] *= share, scan->z[i] = (scan->z[i] + 0.1F) * share - 0.1F;
        yard->sweep.range_m[i] *= share;
        yard->hit[i] = DROP;
    }
    label(yard);
    assert_near(share_labelled(yard, DROP, -1, LABEL_STRAY), 1, 0.1);
    assert_near(share_labelled(yard, wall, 0.3, LABEL_STRAY), 0, 0.005);
    assert_near(share_labelled(yard, YARD_GROUND, -1, LABEL_GROUND), 1, 0.01);
}

static void with_128_rings_a_hillside_is_ground_and_a_lorry_is_not(void **state)
{
    (void)state;
    struct yard *yard = yard_open();
    yard->rings = 128, yard->columns = 1024, yard->crest_per_m = -1 / 120.0;
    yard->lidar_m = 5; /* the yard casts only falling rays at the ground */
    const int lorry =
        yard_add(yard, (struct yard_box){.x = 20, .y = 3.5, .length = 12, .width = 2.5, .top = 3});
    yard_cast(yard);
    label(yard);
    for (int i = 0; i < sweep_pixels(&yard->sweep); i++)
        if (yard->hit[i] == YARD_GROUND && (yard->scan.x[i] > -20 || fabsf(yard->scan.y[i]) > 5))
            yard->hit[i] = YARD_SKY; /* only the hill straight behind counts */
    assert_near(share_labelled(yard, YARD_GROUND, -1, LABEL_GROUND), 1, 0.1);
    assert_near(share_labelled(yard, lorry, 0.45, LABEL_GROUND), 0, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(on_a_level_road),
        cmocka_unit_test(on_slopes),
        cmocka_unit_test(over_a_crest_and_through_a_dip),
        cmocka_unit_test(in_a_lean_of_35_degrees_at_speed),
        cmocka_unit_test(with_the_lidar_higher_or_lower_than_its_setting),
        cmocka_unit_test(a_kerb_and_its_pavement_are_ground),
        cmocka_unit_test(one_ring_on_a_far_car_is_not_ground),
        cmocka_unit_test(drops_are_strays_and_a_grazed_wall_is_not),
        cmocka_unit_test(with_128_rings_a_hillside_is_ground_and_a_lorry_is_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
