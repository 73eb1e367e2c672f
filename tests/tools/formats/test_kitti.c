#include "support/unit.h"
#include "tools/pillion/formats/kitti_scan.h"
#include "tools/pillion/formats/kitti_text.h"

enum { PER_RING = 2140 };

static float rows[KITTI_RINGS * PER_RING][4];
static struct sweep sweep = {.end_ns = 100 * NS_PER_MS};

static double elevation_rad(int ring)
{
    return radians(-24 + 0.4 * ring);
}

/* A round room of 20 m, with the rings from top_ring down. */
static int write_rows(int top_ring)
{
    int count = 0;
    for (int ring = top_ring; ring >= 0; ring--)
        for (int i = 0; i < PER_RING; i++, count++) {
            const double azimuth = 2 * M_PI * (i + ring / 64.0) / PER_RING;
            rows[count][0] = (float)(round(2000 * cos(azimuth)) / 100);
            rows[count][1] = (float)(round(2000 * sin(azimuth)) / 100);
            rows[count][2] = (float)(20 * tan(elevation_rad(ring)) + 0.2);
        }
    return count;
}

static void rows_go_back_to_their_rings_and_times(void **state)
{
    (void)state;
    struct kitti_rings rings = {0};
    for (int top_ring = 63; top_ring > 50; top_ring -= 10) {
        const int count = write_rows(top_ring);
        rows[5][0] = NAN;
        assert_in_range(kitti_scan_to_sweep((const float(*)[4])rows, count, &rings, &sweep),
                        count - count / 1000, count - 1);
        for (int pixel = 0; pixel < sweep_pixels(&sweep); pixel++) {
            /* On the seam itself, rounding hides whether a point ends one ring or begins the next. */
            if (sweep.range_m[pixel] == 0 || sweep.y[pixel] == 0)
                continue;
            assert_near(asinf(sweep.z[pixel] / sweep.range_m[pixel]), elevation_rad(pixel % 64), 1e-3);
            assert_near(sweep.elevation_rad[pixel % 64], elevation_rad(pixel % 64), 1e-3);
            const double share = (M_PI - atan2f(sweep.y[pixel], sweep.x[pixel])) / (2 * M_PI);
            assert_near(wrap_angle(2 * M_PI * (sweep.time_s[pixel / 64] / 0.1 - share)), 0, radians(0.26));
        }
    }
}

static void rows_in_another_order_are_refused(void **state)
{
    (void)state;
    const int count = write_rows(63);
    for (int i = 0; i < count; i += 2)
        rows[i][1] = -rows[i][1];
    assert_int_equal(kitti_scan_to_sweep((const float(*)[4])rows, count, &(struct kitti_rings){0}, &sweep),
                     -1);
}

static void stamps_are_utc_to_the_nanosecond(void **state)
{
    (void)state;
    int64_t t_ns;
    assert_true(kitti_parse_time("2011-09-26 13:04:32.349659964\r", &t_ns));
    assert_int_equal(t_ns, INT64_C(1317042272349659964));
    assert_true(kitti_parse_time("2011-09-26 13:04:32.5", &t_ns));
    assert_int_equal(t_ns, INT64_C(1317042272500000000));
    assert_false(kitti_parse_time("2011-09-26 13:04:32,5", &t_ns) || kitti_parse_time("1317042272.5", &t_ns));
}

static void position_and_velocity_are_never_read(void **state)
{
    (void)state;
    struct imu_sample sample;
    assert_true(kitti_parse_oxts("? ? ? 0.1 0 0 ? ? ? ? ? 1 2 9.8 ? ? ? 0.01 0.02 0.03 ?", &sample));
    assert_near(quat_to_euler(sample.level_from_imu).roll, 0.1, 1e-12);
    assert_true(sample.acceleration_mps2.z == 9.8 && sample.rate_radps.y == 0.02);
    assert_false(kitti_parse_oxts("0 0 0 0.1 0 0 0 0 0 0 0 1 2 9.8 0 0 0 0.01 0.02", &sample));
}

static void the_calibration_is_read_row_by_row(void **state)
{
    (void)state;
    struct pose pose;
    assert_true(kitti_parse_calibration("calib_time: 25-May-2012\nR: 0 -1 0 1 0 0 0 0 1\nT: 1 2 3\n", &pose));
    assert_near(vec3_norm(vec3_sub(pose_apply(pose, (struct vec3){1, 0, 0}), (struct vec3){1, 3, 3})), 0,
                1e-12);
    assert_false(kitti_parse_calibration("R: 0 0 0 0 0 0 0 0 0\nT: 1 2 3\n", &pose));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_go_back_to_their_rings_and_times),
        cmocka_unit_test(rows_in_another_order_are_refused),
        cmocka_unit_test(stamps_are_utc_to_the_nanosecond),
        cmocka_unit_test(position_and_velocity_are_never_read),
        cmocka_unit_test(the_calibration_is_read_row_by_row),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
