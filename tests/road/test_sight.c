#include <string.h>

#include "pipeline/stage_settings.h"
#include "support/street.h"
#include "support/unit.h"

#define BLOCKED PILLION_FAULT_BIT(LIDAR_PARTLY_BLOCKED)

static struct street *street;
static struct report report;
static struct sight sight;

/* A bare, level road that answers out to 100 m. */
static void start(double roll_deg, const char *unwatched, bool vector)
{
    struct config config;
    config_defaults(&config);
    assert_true(config_set(&config, "alerts.unwatched", unwatched, NULL));
    config.cpu.vector = vector;
    const struct road_settings settings = pipeline_road_settings(&config);
    memset(&sight, 0, sizeof sight);
    sight_init(&sight, &settings.sight);
    street = street_open();
    report.ego.roll = radians(roll_deg);
    street_cast(street, &report);
}

static void cast(double roll_deg)
{
    start(roll_deg, "", true);
}

static const struct report_status *look(int sweeps)
{
    for (int i = 0; i < sweeps; i++) {
        report.status = (struct report_status){.valid = true, .localisation = PILLION_ODOMETRY};
        sight_update(&sight, &street->scan, &report.ego, &report.status);
    }
    return &report.status;
}

static void overwrite(int pixel, float range_m)
{
    street->sweep.range_m[pixel] = range_m;
    street->scan.label[pixel] = LABEL_NONE;
}

static bool is_within(int pixel, double azimuth_deg, double within_deg)
{
    return fabs(wrap_angle(street->sweep.azimuth_rad[pixel / 32] - radians(azimuth_deg))) <
           radians(within_deg);
}

/* Overwrites the rings from `low` to `high`, within some degrees of an azimuth. */
static void obscure(double azimuth_deg, double within_deg, int low, int high, float range_m)
{
    for (int i = 0; i < sweep_pixels(&street->sweep); i++)
        if (i % 32 >= low && i % 32 <= high && is_within(i, azimuth_deg, within_deg))
            overwrite(i, range_m);
}

static void lose_beyond(float range_m, double within_deg)
{
    for (int i = 0; i < sweep_pixels(&street->sweep); i++)
        if (street->sweep.range_m[i] > range_m && is_within(i, 0, within_deg))
            overwrite(i, 0);
}

/* Where a ring comes down to 0.3 m. */
static double ring_reach_m(int ring)
{
    return (1.9 - 0.3) / tan(radians((23 - ring) * 4.0 / 3));
}

static void upright_the_first_falling_ring_sets_the_range(void **state)
{
    (void)state;
    cast(0);
    for (int i = 0; i < PILLION_SECTORS; i++)
        assert_near(look(1)->sector_seen_m[i], ring_reach_m(22), 0.1);
    const struct report_ways ways = report.status.available;
    assert_true(ways.front && ways.rear && ways.left && ways.right);
}

static void a_lean_blinds_the_outside_without_a_fault(void **state)
{
    (void)state;
    const double inside_m = 0.95 + (1.9 * cos(radians(30)) - 0.3) / tan(radians(30 - 32.0 / 3));
    cast(30);
    assert_near(look(5)->seen_m.right, inside_m, 0.05);
    assert_near(report.status.seen_m.left, 0, 0);
    assert_true(report.status.seen_m.front > 50 && report.status.seen_m.rear > 50);
    assert_true(report.status.available.right && !report.status.available.left && !report.status.faults);
    cast(-30);
    assert_near(look(5)->seen_m.left, inside_m, 0.05);
    assert_near(report.status.seen_m.right, 0, 0);
}

static int returns_from_car_at(int sector, double range_m)
{
    const double bearing = radians(10.0 * sector);
    street->count = 0;
    street_add(street, (struct street_box){range_m * cos(bearing), range_m * sin(bearing), bearing, 0.01, 1.8,
                                           0.3, 1.5, LABEL_NOVEL});
    const struct scan *scan = street_cast(street, &report);
    int count = 0;
    for (int i = 0; i < sweep_pixels(scan->sweep); i++)
        count += scan->label[i] == LABEL_NOVEL;
    return count;
}

static void an_object_is_hit_just_inside_the_range_and_missed_beyond(void **state)
{
    (void)state;
    cast(20);
    const struct report_status status = *look(1);
    for (int sector = 23; sector <= 31; sector += 2) {
        assert_true(status.sector_seen_m[sector] < 40);
        assert_true(returns_from_car_at(sector, 0.9 * status.sector_seen_m[sector]) > 0);
        assert_int_equal(returns_from_car_at(sector, 1.1 * status.sector_seen_m[sector]), 0);
    }
}

static void luggage_blinds_only_if_it_takes_the_beams_that_matter(void **state)
{
    (void)state;
    cast(0);
    obscure(180, 20, 0, 9, SWEEP_OWN_RANGE);
    assert_true(look(3)->seen_m.rear > 60 && !report.status.faults);
    obscure(180, 20, 0, 23, SWEEP_OWN_RANGE);
    assert_near(look(1)->seen_m.rear, 0, 0);
    assert_true(report.status.sector_seen_m[15] > 60);
    assert_true(look(20)->valid && !report.status.available.rear && report.status.faults == BLOCKED);
}

static void a_blind_front_is_invalid_after_a_second_and_comes_back_after_half(void **state)
{
    (void)state;
    cast(0);
    obscure(0, 20, 0, 31, 0.5F);
    assert_true(look(9)->valid && !report.status.available.front && report.status.faults == BLOCKED);
    assert_false(look(1)->valid);
    street_cast(street, &report);
    assert_true(look(5)->seen_m.front > 60 && !report.status.available.front);
    assert_true(look(1)->available.front && report.status.valid && !report.status.faults);
}

static void an_unwatched_way_is_unavailable_and_nothing_more(void **state)
{
    (void)state;
    start(0, "Rear, front", true);
    obscure(0, 20, 0, 31, SWEEP_OWN_RANGE);
    obscure(180, 20, 0, 31, SWEEP_OWN_RANGE);
    assert_true(look(20)->valid && !report.status.faults);
    assert_false(report.status.available.front || report.status.available.rear);
    obscure(90, 30, 0, 31, SWEEP_OWN_RANGE);
    assert_int_equal(look(1)->faults, BLOCKED);
}

static void a_smear_leaves_the_range_of_the_ring_beneath_it_until_it_is_wiped(void **state)
{
    (void)state;
    for (int ring = 14; ring <= 20; ring += 2) {
        start(0, "", ring % 4);
        look(3);
        obscure(0, 15, ring + 1, 31, 0);
        assert_near(look(8)->seen_m.front, ring_reach_m(ring), 0.1);
        assert_true(report.status.seen_m.rear > 60);
        street_cast(street, &report);
        assert_true(look(3)->seen_m.front > 60);
    }
}

static void a_strip_of_mud_hides_a_car_that_is_far_enough(void **state)
{
    (void)state;
    for (int width_deg = 2; width_deg <= 8; width_deg++) {
        cast(0);
        obscure(0.5, width_deg / 2.0, 0, 31, 0);
        const double hidden_m = look(4)->seen_m.front * radians(width_deg);
        assert_near(hidden_m, 1, 0.25);
        assert_true(report.status.sector_seen_m[2] > 60);
    }
}

static void a_film_leaves_no_more_than_it_lets_through(void **state)
{
    (void)state;
    cast(0);
    lose_beyond(30, 40);
    assert_near(look(8)->seen_m.front, ring_reach_m(20), 0.1);
    assert_true(report.status.seen_m.left > 60);
}

static void dead_lasers_count_only_where_they_leave_a_gap(void **state)
{
    (void)state;
    cast(0);
    obscure(0, 181, 16, 17, 0);
    assert_true(look(4)->seen_m.front > 60);
    obscure(0, 181, 22, 22, 0);
    assert_near(look(4)->seen_m.front, ring_reach_m(21), 0.1);
    obscure(0, 181, 18, 20, 0);
    assert_near(look(4)->seen_m.front, ring_reach_m(15), 0.1);
}

static void add_houses(void)
{
    for (int side = -1; side <= 1; side += 2)
        street_add(street, (struct street_box){0, side * 15, 0, 200, 1, 0, 8, LABEL_MAP});
    street_cast(street, &report);
}

static void fog_shortens_the_range_but_a_wet_road_does_not(void **state)
{
    (void)state;
    for (int wet_from_m = 0; wet_from_m <= 30; wet_from_m += 10) {
        cast(0);
        add_houses();
        for (int i = 0; i < sweep_pixels(&street->sweep); i++)
            if (street->scan.label[i] == LABEL_GROUND && fabsf(street->scan.y[i]) < 7 &&
                street->sweep.range_m[i] > (float)wet_from_m)
                overwrite(i, 0);
        assert_true(look(20)->seen_m.front > 50 && !report.status.faults);
    }
    cast(0);
    add_houses();
    look(3);
    lose_beyond(30, 181);
    assert_in_range(look(15)->seen_m.front, 20, 30);
}

static void what_hides_the_view_takes_nothing_from_it(void **state)
{
    (void)state;
    cast(0);
    for (int side = 0; side < 4; side++)
        street_add(street, (struct street_box){8 * cos(side * M_PI_2), 8 * sin(side * M_PI_2), side * M_PI_2,
                                               1, 17, 0, 4, LABEL_NOVEL});
    street_cast(street, &report);
    obscure(0, 7, 18, 23, 0); /* the glass of the van ahead */
    assert_true(look(30)->seen_m.front > 50 && !report.status.faults);
}

/* Returns seen_m.front after 30 m past houses, with a road that answers only nearby. */
static float ride_on_a_wet_road(int highest_clear_ring)
{
    cast(0);
    for (int house = 0; house < 4; house++)
        street_add(street, (struct street_box){30 + 9 * house, 12, 0, 2, 8, 0, 8, LABEL_MAP});
    for (int sweep = 0; sweep < 15; sweep++) {
        report.ego.x = 2 * sweep;
        street->sweep.start_ns = street->sweep.end_ns;
        street->sweep.end_ns += 100 * NS_PER_MS;
        street_cast(street, &report);
        for (int i = 0; i < sweep_pixels(&street->sweep); i++)
            if (street->scan.label[i] == LABEL_GROUND && fabsf(street->scan.y[i]) < 7 &&
                street->sweep.range_m[i] > 12)
                overwrite(i, 0);
        obscure(0, 20, highest_clear_ring + 1, 31, 0);
        look(1);
    }
    report.ego.x = 0;
    return report.status.seen_m.front;
}

static void houses_show_a_smear_that_the_road_cannot(void **state)
{
    (void)state;
    assert_true(ride_on_a_wet_road(31) > 50);
    assert_true(ride_on_a_wet_road(18) <= ring_reach_m(18));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(upright_the_first_falling_ring_sets_the_range),
        cmocka_unit_test(a_lean_blinds_the_outside_without_a_fault),
        cmocka_unit_test(an_object_is_hit_just_inside_the_range_and_missed_beyond),
        cmocka_unit_test(luggage_blinds_only_if_it_takes_the_beams_that_matter),
        cmocka_unit_test(a_blind_front_is_invalid_after_a_second_and_comes_back_after_half),
        cmocka_unit_test(an_unwatched_way_is_unavailable_and_nothing_more),
        cmocka_unit_test(a_smear_leaves_the_range_of_the_ring_beneath_it_until_it_is_wiped),
        cmocka_unit_test(a_strip_of_mud_hides_a_car_that_is_far_enough),
        cmocka_unit_test(a_film_leaves_no_more_than_it_lets_through),
        cmocka_unit_test(dead_lasers_count_only_where_they_leave_a_gap),
        cmocka_unit_test(fog_shortens_the_range_but_a_wet_road_does_not),
        cmocka_unit_test(what_hides_the_view_takes_nothing_from_it),
        cmocka_unit_test(houses_show_a_smear_that_the_road_cannot),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
