/* Points from real captures, against what VeloView exported from them. */
#include <stdio.h>
#include <stdlib.h>

#include "config/config.h"
#include "sensors/lidar_stream.h"
#include "storage/capture.h"
#include "support/real_data.h"
#include "support/unit.h"

static struct sweep first;

static void keep_first(void *user, struct sweep *sweep, double lost_share)
{
    (void)user, (void)lost_share;
    if (first.columns == 0)
        first = *sweep;
}

/* VeloView cuts at azimuth 0. */
static void decode(const char *name)
{
    struct config config;
    config_defaults(&config);
    config.lidar.cut_deg = 0;
    struct fault_latch faults = {0};
    struct lidar_stream *stream = lidar_stream_create(&config.lidar, &config.bike, config_use_vector(&config),
                                                      &faults, keep_first, NULL);
    struct capture *capture = capture_open(real_data_path(name), NULL);
    assert_non_null(capture);
    first.columns = 0;
    for (struct datagram datagram; first.columns == 0 && capture_next(capture, &datagram, NULL) == READ_OK;)
        if (datagram.port == config.lidar.port)
            lidar_stream_add(stream, &datagram);
    capture_close(capture);
    lidar_stream_destroy(stream);
}

static int ring_at(double elevation_rad)
{
    int ring = 0;
    while (ring < first.rings - 1 && elevation_rad > first.elevation_rad[ring] + radians(0.5))
        ring++;
    return ring;
}

/* Rows are X right, Y forward, Z up and intensity, in the order of firing. */
static void compare(const char *name, int expected_rows)
{
    setenv("EXPORT", real_data_path(name), 1);
    FILE *csv = popen("xz -dc \"$EXPORT\"", "r"); /* NOLINT(cert-env33-c): a fixed command */
    int next_column[SWEEP_MAX_RINGS] = {0}, rows = 0;
    char line[256];
    assert_non_null(fgets(line, sizeof line, csv));
    for (; fgets(line, sizeof line, csv); rows++) {
        double v[4];
        char *at = line;
        for (int i = 0; i < 4; i++, at++)
            v[i] = strtod(at, &at);
        const double range_m = vec3_norm((struct vec3){v[0], v[1], v[2]});
        const int ring = ring_at(asin(v[2] / range_m));
        int pixel;
        do {
            assert_true(next_column[ring] < first.columns);
            pixel = next_column[ring]++ * first.stride + ring;
        } while (first.range_m[pixel] == 0);
        const struct vec3 point = vec3_of_floats(sweep_point(&first, pixel));
        assert_near(vec3_norm(point), range_m, 0.001);
        assert_near(point.z, v[2], 0.001);
        assert_near(degrees(wrap_angle(atan2(point.y, point.x) - atan2(-v[0], v[1]))), 0, 0.04);
        assert_int_equal(first.intensity[pixel], (int)v[3]);
    }
    assert_int_equal(pclose(csv), 0);
    int echoes = 0;
    for (int pixel = 0; pixel < sweep_pixels(&first); pixel++)
        echoes += first.range_m[pixel] != 0;
    assert_int_equal(rows, expected_rows);
    assert_int_equal(echoes, expected_rows);
}

static void an_hdl32e_agrees_with_veloview(void **state)
{
    (void)state;
    decode("captures/hdl32e_static_mast.pcap");
    compare("captures/hdl32e_static_mast.expected.csv.xz", 47962);
}

static void a_vlp16_agrees_with_veloview(void **state)
{
    (void)state;
    decode("captures/vlp16_outdoor_gps.pcap");
    compare("captures/vlp16_outdoor_gps.expected.csv.xz", 22691);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_hdl32e_agrees_with_veloview),
        cmocka_unit_test(a_vlp16_agrees_with_veloview),
    };
    return real_data_present() ? cmocka_run_group_tests(tests, NULL, NULL) : real_data_missing_status();
}
