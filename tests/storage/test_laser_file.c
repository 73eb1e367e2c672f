#include <stdio.h>
#include <string.h>

#include "base/units.h"
#include "storage/laser_file.h"
#include "support/unit.h"

static char text[1 << 16];
static struct velodyne_lasers lasers;
static struct pillion_error error;

#define APPEND(...) snprintf(text + strlen(text), sizeof text - strlen(text), __VA_ARGS__)

static void write_yaml(int count, const char *extra)
{
    snprintf(text, sizeof text, "# a VLP-16\nlasers:\n");
    for (int id = count - 1; id >= 0; id--)
        APPEND(
            id % 2
                ? "- {dist_correction: 0.05, laser_id: %d,\n  rot_correction: -0.02, vert_correction: %g}\n"
                : "- laser_id: %d\n  vert_correction: %g\n  two_pt_correction_available: true\n",
            id, id * 0.01);
    APPEND("%snum_lasers: 16\ndistance_resolution: 0.004\n", extra);
}

static void assert_read(void)
{
    assert_true(laser_file_parse("f", text, &lasers, &error));
    assert_int_equal(lasers.count, 16);
    assert_near(lasers.range_unit_m, 0.004, 1e-12);
    assert_near(lasers.channel[5].elevation_rad, 0.05, 1e-6);
    assert_near(lasers.channel[5].azimuth_rad, -0.02, 1e-6);
    assert_near(lasers.channel[5].range_m, 0.05, 1e-9);
}

static void yaml_is_indexed_by_id_and_missing_keys_are_zero(void **state)
{
    (void)state;
    write_yaml(16, "");
    assert_read();
    assert_near(lasers.channel[4].range_m, 0, 0);
}

static void write_xml(int enabled, const char *end)
{
    snprintf(text, sizeof text,
             "<?xml version=\"1.0\"?>\n<!DOCTYPE boost_serialization>\n<boost_serialization><DB>"
             "<!-- <distLSB_>0.2</distLSB_> --><distLSB_ >\n 0.4\n</distLSB_><points_>");
    for (int id = 0; id < 64; id++)
        APPEND("<item><px class_id=\"7\"><id_>%d</id_><rotCorrection_>%f</rotCorrection_>"
               "<vertCorrection_>%f</vertCorrection_><distCorrection_>5</distCorrection_>"
               "<distCorrectionX_>9</distCorrectionX_><vertOffsetCorrection_>2</vertOffsetCorrection_>"
               "<horizOffsetCorrection_>0</horizOffsetCorrection_></px></item>\n",
               id, degrees(-0.02), degrees(id * 0.01));
    APPEND("</points_><enabled_><count>64</count>");
    for (int id = 0; id < 64; id++)
        APPEND("<item>%d</item>", id < enabled);
    APPEND("</enabled_>%s", end);
}

static void xml_is_in_degrees_and_centimetres_and_skips_comments_and_disabled_lasers(void **state)
{
    (void)state;
    write_xml(16, "</DB></boost_serialization>");
    assert_read();
    assert_near(lasers.channel[0].up_m, 0.02, 1e-9);
}

static void xml_that_is_cut_short_or_for_64_lasers_is_refused(void **state)
{
    (void)state;
    write_xml(16, "");
    assert_false(laser_file_parse("f", text, &lasers, &error));
    assert_non_null(strstr(error.text, "f:69: not sound XML"));
    write_xml(64, "</DB></boost_serialization>");
    assert_false(laser_file_parse("f", text, &lasers, &error));
    assert_non_null(strstr(error.text, "f:37: laser 32: models with over 32 lasers are not supported"));
}

static void empty_entries_after_the_lasers_are_padding(void **state)
{
    (void)state;
    char padding[4096] = "";
    for (int id = 16; id < 64; id++)
        snprintf(padding + strlen(padding), sizeof padding - strlen(padding),
                 "- {laser_id: %d, vert_correction: 0.0}\n", id);
    write_yaml(16, padding);
    assert_read();
}

static void what_is_wrong_is_named(void **state)
{
    (void)state;
    const struct {
        int count;
        const char *extra, *message;
    } cases[] = {
        {15, "", "f: found 15 lasers"},
        {16, "- {laser_id: 3, vert_correction: 0.1}\n", "f:43: laser 3"},
        {16, "- {laser_id: 16, vert_correction: 15}\n", "f:43: vert_correction is beyond"},
        {16, "- {laser_id: x}\n", "f:43: laser_id is not a number"},
        {16, "deep: [[[[[[[[[\n", "nested deeper"},
        {16, "a: b: c\n", "f:43: "},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        write_yaml(cases[i].count, cases[i].extra);
        assert_false(laser_file_parse("f", text, &lasers, &error));
        assert_non_null(strstr(error.text, cases[i].message));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(yaml_is_indexed_by_id_and_missing_keys_are_zero),
        cmocka_unit_test(xml_is_in_degrees_and_centimetres_and_skips_comments_and_disabled_lasers),
        cmocka_unit_test(xml_that_is_cut_short_or_for_64_lasers_is_refused),
        cmocka_unit_test(empty_entries_after_the_lasers_are_padding),
        cmocka_unit_test(what_is_wrong_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
