#include "config/blind_sectors.h"
#include "config/config.h"
#include "sensors/cover.h"
#include "support/unit.h"

enum verdict { COVER_NONE, COVER_PART, COVER_WHOLE };

static struct sweep sweep;

/* An open field from 1.9 m up, leaning right, with no echo between two azimuths. Column i looks at i / 4
 * degrees. */
static enum verdict look(double lean_deg, int dark_from_deg, int dark_to_deg, const char *blind_sectors)
{
    const struct vec3 up = {0, sin(radians(lean_deg)), cos(radians(lean_deg))};
    sweep.rings = sweep.stride = 32;
    sweep.columns = 1440;
    for (int pixel = 0; pixel < sweep_pixels(&sweep); pixel++) {
        const int column = pixel / 32, ring = pixel % 32;
        const double azimuth = radians(column / 4.0), elevation = radians(-30.67 + ring * 4.0 / 3);
        const double fall = -(cos(elevation) * sin(azimuth) * up.y + sin(elevation) * up.z);
        const bool dark = column >= 4 * dark_from_deg && column < 4 * dark_to_deg;
        sweep.azimuth_rad[column] = (float)wrap_angle(azimuth);
        sweep.elevation_rad[ring] = (float)elevation;
        sweep.range_m[pixel] = fall > 1.9 / 40 && !dark ? (float)(1.9 * up.z / fall) : 0;
    }
    struct config config;
    config_defaults(&config);
    assert_true(config_set(&config, "lidar.blind_sectors", blind_sectors, NULL));
    struct cover cover;
    cover_init(&cover, &config.lidar);
    if (cover_mark(&cover, up, &sweep))
        return COVER_WHOLE;
    int hidden = 0;
    for (int pixel = 0; pixel < sweep_pixels(&sweep); pixel++)
        hidden += sweep.range_m[pixel] == SWEEP_OWN_RANGE;
    return hidden > 0 ? COVER_PART : COVER_NONE;
}

static bool is_hidden(int azimuth_deg, int ring)
{
    return sweep.range_m[4 * azimuth_deg * 32 + ring] == SWEEP_OWN_RANGE;
}

static void neither_the_sky_nor_the_rider_is_a_cover(void **state)
{
    (void)state;
    for (int lean_deg = -50; lean_deg <= 50; lean_deg += 5) {
        assert_int_equal(look(lean_deg, 0, 0, ""), COVER_NONE);
        assert_int_equal(look(lean_deg, 0, 40, ""), COVER_NONE);
    }
    assert_int_equal(look(0, 135, 225, ""), COVER_NONE);
}

static void a_half_cover_is_found_and_hides_what_is_behind_it(void **state)
{
    (void)state;
    for (int from_deg = 0; from_deg <= 180; from_deg += 30)
        for (int lean_deg = -30; lean_deg <= 30; lean_deg += 15) {
            assert_int_equal(look(lean_deg, from_deg, from_deg + 180, ""), COVER_PART);
            assert_true(is_hidden(from_deg + 1, 0) && is_hidden(from_deg + 179, 31));
        }
    assert_int_equal(look(0, 0, 360, ""), COVER_WHOLE);
    assert_int_equal(look(0, 0, 330, ""), COVER_WHOLE);
}

static void blind_sectors_are_hidden(void **state)
{
    (void)state;
    assert_int_equal(look(0, 110, 250, "110..-110, 10 .. 20 below 5"), COVER_PART);
    assert_true(is_hidden(111, 0) && is_hidden(249, 31) && is_hidden(15, 26));
    assert_false(is_hidden(109, 31) || is_hidden(15, 27) || is_hidden(15, 0) || is_hidden(21, 26));
}

static void blind_sectors_are_read_strictly_and_written_back(void **state)
{
    (void)state;
    const char *const wrong[] = {"10", "10..", "10..200", "a..b", "1..2 below", "1..2 above 3", "1..2 3..4"};
    for (int i = 0; i < COUNT_OF(wrong); i++)
        assert_false(blind_sectors_valid(wrong[i]));
    struct blind_sectors sectors;
    char text[64];
    assert_true(blind_sectors_parse(" -20.5..25 below -4,170..-170, ", &sectors));
    blind_sectors_print(&sectors, text, sizeof text);
    assert_string_equal(text, "-20.5..25 below -4, 170..-170");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(neither_the_sky_nor_the_rider_is_a_cover),
        cmocka_unit_test(a_half_cover_is_found_and_hides_what_is_behind_it),
        cmocka_unit_test(blind_sectors_are_hidden),
        cmocka_unit_test(blind_sectors_are_read_strictly_and_written_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
