#include "pipeline/stage_settings.h"
#include "support/street.h"
#include "support/unit.h"

static struct street *street;
static struct report report;
static struct sight sight;

static struct scan *cast(double roll_deg)
{
    struct config config;
    config_defaults(&config);
    const struct road_settings settings = pipeline_road_settings(&config);
    sight_init(&sight, &settings.sight);
    street = street_open();
    report.ego.roll = radians(roll_deg);
    return street_cast(street, &report);
}

static const struct report_status *look(int sweeps)
{
    for (int i = 0; i < sweeps; i++)
        sight_update(&sight, &street->scan, &report.ego, 0.1, &report.status);
    return &report.status;
}

/* Overwrites the lowest rings within some degrees of an azimuth. */
static void obscure(double azimuth_deg, double within_deg, int rings, float range_m)
{
    for (int i = 0; i < sweep_pixels(&street->sweep); i++)
        if (i % 32 < rings && fabs(wrap_angle(street->sweep.azimuth_rad[i / 32] - radians(azimuth_deg))) <
                                  radians(within_deg)) {
            street->sweep.range_m[i] = range_m;
            street->scan.label[i] = LABEL_NONE;
        }
}

static void upright_the_first_falling_ring_sets_the_range(void **state)
{
    (void)state;
    cast(0);
    for (int i = 0; i < PILLION_SECTORS; i++)
        assert_near(look(1)->sector_seen_m[i], (1.9 - 0.3) / tan(radians(4.0 / 3)), 0.1);
}

static void a_lean_blinds_the_outside_and_shortens_the_inside(void **state)
{
    (void)state;
    const double inside_m = 0.95 + (1.9 * cos(radians(30)) - 0.3) / tan(radians(30 - 32.0 / 3));
    cast(30);
    assert_near(look(3)->seen_m.right, inside_m, 0.05);
    assert_near(report.status.seen_m.left, 0, 0);
    assert_true(report.status.seen_m.front > 60 && report.status.seen_m.rear > 60);
    cast(-30);
    assert_near(look(3)->seen_m.left, inside_m, 0.05);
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
    obscure(180, 20, 10, SWEEP_OWN_RANGE);
    assert_true(look(3)->seen_m.rear > 60);
    obscure(180, 20, 24, SWEEP_OWN_RANGE);
    assert_near(look(1)->seen_m.rear, 0, 0);
    assert_true(report.status.sector_seen_m[15] > 60);
}

static void a_covered_half_is_blind_until_it_echoes_again(void **state)
{
    (void)state;
    cast(0);
    obscure(90, 88, 32, 0);
    assert_true(look(1)->seen_m.left > 60); /* one sweep may only have lost packets */
    assert_near(look(1)->seen_m.left, 0, 0);
    assert_true(report.status.seen_m.right > 60);
    street_cast(street, &report);
    assert_true(look(1)->seen_m.left > 60);
}

static void rain_shortens_the_range_but_open_country_does_not(void **state)
{
    (void)state;
    struct scan *scan = cast(0);
    for (int i = 0; i < sweep_pixels(scan->sweep); i++)
        street->sweep.range_m[i] *= street->sweep.range_m[i] < 45;
    assert_true(look(30)->seen_m.front > 60);
    for (int i = 0; i < sweep_pixels(scan->sweep); i += 101) {
        street->sweep.range_m[i] = 3;
        scan->height_m[i] = 1.5F;
        scan->label[i] = LABEL_STRAY;
    }
    assert_near(look(30)->seen_m.front, 0.8 * 1.9 / sin(radians(8.0 / 3)), 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(upright_the_first_falling_ring_sets_the_range),
        cmocka_unit_test(a_lean_blinds_the_outside_and_shortens_the_inside),
        cmocka_unit_test(an_object_is_hit_just_inside_the_range_and_missed_beyond),
        cmocka_unit_test(luggage_blinds_only_if_it_takes_the_beams_that_matter),
        cmocka_unit_test(a_covered_half_is_blind_until_it_echoes_again),
        cmocka_unit_test(rain_shortens_the_range_but_open_country_does_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
