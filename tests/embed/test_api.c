/* libpillion, through its public header alone. */
#include <math.h>
#include <string.h>

#include "pillion/pillion.h"
#include "support/unit.h"

enum { RINGS = 128, COLUMNS = 900, SWEEP_NS = 100000000 };
#define SPEED_MPS 5.0

static struct pillion_report last;
static struct pillion_error error;
static float elevations[RINGS];

static void keep(void *user, const struct pillion_report *report)
{
    ++*(int *)user;
    last = *report;
}

/* In a yard 60 m by 16 m, with the LiDAR 1.9 m up and moving along x. */
static void fire(double t_s, double azimuth, float *xyz)
{
    for (int ring = 0; ring < RINGS; ring++) {
        const double level = cosf(elevations[ring]),
                     d[3] = {level * cos(azimuth), level * sin(azimuth), sinf(elevations[ring])};
        double range = fmin((copysign(30, d[0]) - SPEED_MPS * t_s) / d[0], 8 / fabs(d[1]));
        range = d[2] < 0 ? fmin(range, -1.9 / d[2]) : range;
        for (int i = 0; i < 3; i++)
            xyz[3 * ring + i] = ring == 7 ? NAN : (float)(range * d[i]);
    }
}

static bool give_sweep(struct pillion *pillion, int64_t start_ns)
{
    for (int ring = 0; ring < RINGS; ring++)
        elevations[ring] = -0.45F + 0.005F * (float)ring + 0.001F;
    assert_true(pillion_sweep_begin(pillion, start_ns, RINGS, elevations, &error));
    for (int column = 0; column < COLUMNS; column++) {
        const int64_t t_ns = start_ns + (int64_t)SWEEP_NS * column / COLUMNS;
        const double azimuth = M_PI - 2 * M_PI * (column + 0.5) / COLUMNS;
        float xyz[3 * RINGS];
        fire((double)t_ns * 1e-9, azimuth, xyz);
        assert_true(pillion_sweep_column(pillion, t_ns, (float)azimuth, xyz, NULL, &error));
    }
    return pillion_sweep_end(pillion, start_ns + SWEEP_NS, &error);
}

static void decoded_sweeps_and_samples_give_the_speed(void **state)
{
    (void)state;
    int reports = 0;
    struct pillion *pillion = pillion_create(NULL, 0, keep, &reports, &error);
    for (int64_t t_ns = 0; t_ns < INT64_C(15) * SWEEP_NS; t_ns += SWEEP_NS) {
        for (int i = 0; i < 10; i++)
            assert_true(pillion_imu_sample(pillion, t_ns + i * SWEEP_NS / 10, (const double[]){0, 0, 9.81},
                                           (const double[]){0, 0, 0}, NULL, &error));
        assert_true(give_sweep(pillion, t_ns));
    }
    assert_int_equal(reports, 15);
    assert_true(last.status.valid && last.status.imu == PILLION_IMU_OK);
    assert_near(last.ego.speed, SPEED_MPS, 0.15);
    assert_non_null(strstr(pillion_json(pillion, &last), "\"seq\":14,\"t\":1.5"));

    assert_false(give_sweep(pillion, 0));
    pillion_advance(pillion, pillion_deadline_ns(pillion));
    assert_true(reports == 16 && !last.status.valid && last.status.lidar == PILLION_LIDAR_SILENT);
    pillion_destroy(pillion);
}

static void wrong_input_is_refused_with_a_reason(void **state)
{
    (void)state;
    int reports = 0;
    struct pillion *p = pillion_create(NULL, 0, keep, &reports, NULL);
    const float point[3] = {5, 0, 0};
    assert_false(pillion_sweep_begin(p, 0, 129, elevations, &error));
    assert_non_null(strstr(error.text, "129 rings"));
    assert_false(pillion_sweep_begin(p, 0, 2, (const float[]){0.1F, 0}, NULL) ||
                 pillion_sweep_begin(p, -1, 1, point + 1, NULL));
    assert_false(pillion_sweep_column(p, 0, 0, point, NULL, NULL) || pillion_sweep_end(p, 0, NULL));
    assert_true(pillion_sweep_begin(p, 0, 1, point + 1, NULL));
    int columns = 0;
    while (pillion_sweep_column(p, columns, 0, point, NULL, &error))
        columns++;
    assert_int_equal(columns, 4608);
    assert_false(pillion_sweep_end(p, SWEEP_NS, NULL));
    assert_false(
        pillion_imu_sample(p, 0, (const double[]){0, NAN, 0}, (const double[]){0, 0, 0}, NULL, NULL));
    pillion_lidar_packet(p, INT64_MIN, 0, "", 0);
    pillion_imu_bytes(p, INT64_MAX, "", 0);
    assert_int_equal(reports, 0);
    pillion_destroy(p);
}

static void settings_go_by_name(void **state)
{
    (void)state;
    struct pillion_settings *settings = pillion_settings_create();
    assert_false(pillion_settings_set(settings, "lidar.zm", "2", &error));
    assert_non_null(strstr(error.text, "lidar.z_m"));
    assert_true(pillion_settings_read(settings, PILLION_SOURCE_DIR "/config/pillion.yaml", &error));
    assert_true(pillion_settings_set(settings, "map.file", "no such.map", &error));
    assert_null(pillion_create(settings, 0, keep, NULL, &error));
    assert_non_null(strstr(error.text, "no such.map"));
    pillion_settings_destroy(settings);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decoded_sweeps_and_samples_give_the_speed),
        cmocka_unit_test(wrong_input_is_refused_with_a_reason),
        cmocka_unit_test(settings_go_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
