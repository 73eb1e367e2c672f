#include "support/unit.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/units.h"
#include "report/digits.h"
#include "report/json.h"

static struct report report;
static char text[REPORT_JSON_SIZE];

static json_t *written(enum report_form form, const struct report_stamp *stamp)
{
    const size_t size = report_json(&report, form, stamp, text);
    assert_int_equal(size, strlen(text));
    json_t *json = json_loads(text, JSON_REJECT_DUPLICATES, NULL);
    assert_non_null(json);
    return json;
}

static void assert_digits(double value, int decimals, const char *expected)
{
    char digits[DIGITS_MAX_REAL + 1];
    *digits_real(digits, value, decimals) = '\0';
    assert_string_equal(digits, expected);
}

static void numbers_are_short_and_finite(void **state)
{
    (void)state;
    assert_digits(1.5, 3, "1.5");
    assert_digits(-0.0004, 3, "0");
    assert_digits(-0.0306, 3, "-0.031");
    assert_digits(99.9996, 3, "100");
    assert_digits(NAN, 3, "0");
    assert_digits(-INFINITY, 6, "-1000000000");
    assert_digits(-999999999.999999, 6, "-999999999.999999");
}

static void numbers_read_back_within_half_a_unit(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 2, 3};
    for (int i = 0; i < 20000; i++) {
        const int decimals = i % (DIGITS_MAX_DECIMALS + 1);
        const double value = (erand48(seed) - 0.5) * pow(10, 10 * erand48(seed) - 4);
        char digits[DIGITS_MAX_REAL + 1];
        *digits_real(digits, value, decimals) = '\0';
        assert_near(strtod(digits, NULL), value, 0.5001 * pow(10, -decimals));
    }
}

static void fields_have_the_documented_names(void **state)
{
    (void)state;
    report = (struct report){
        .seq = 412,
        .t_ns = 1790002831203400000,
        .status = {.imu = PILLION_IMU_STALE,
                   .faults = PILLION_FAULT_BIT(IMU_STALE) | PILLION_FAULT_BIT(OVERLOAD)},
        .track_count = 1,
        .tracks = {{.id = 17, .object_class = PILLION_TWO_WHEELER, .moving = true, .x = -3.2F, .y = 2.6F}},
        .alert_count = 1,
        .alerts = {{PILLION_BLIND_SPOT, PILLION_LEFT, 1, 17, 1.3F, 2.46F, 2.9F, -1, 0.25F, 0}},
    };
    json_decref(written(REPORT_WHOLE, &(struct report_stamp){0x0F3C1A7E, 4.1, 41.25}));
    const char *const parts[] = {
        "{\"v\":1,\"run\":\"0f3c1a7e\",\"seq\":412,\"t\":1790002831.2034,\"age_ms\":4.1,\"sent_s\":41.25,",
        "\"imu\":\"stale\",\"localisation\":\"starting\",\"faults\":[\"imu_stale\",\"overload\"]",
        "\"map\":null",
        "{\"id\":17,\"class\":\"two_wheeler\",\"moving\":true,\"x\":-3.2,\"y\":2.6,",
        "[{\"kind\":\"blind_spot\",\"side\":\"left\",\"level\":1,\"track\":17,\"gap\":1.3,\"bearing\":2.46,",
        "\"closing_speed\":2.9,\"ttc\":null,\"probability\":0.25}]",
    };
    for (int i = 0; i < COUNT_OF(parts); i++)
        assert_non_null(strstr(text, parts[i]));

    json_t *alerts = written(REPORT_ALERTS, NULL);
    const char *const left_out[] = {"tracks", "corridor", "forecasts", "run", "age_ms", "sent_s"};
    for (int i = 0; i < COUNT_OF(left_out); i++)
        assert_null(json_object_get(alerts, left_out[i]));
    assert_int_equal(json_array_size(json_object_get(alerts, "alerts")), 1);
    json_decref(alerts);
}

/* Bytes of 0xFF make every number NaN; of 0xCD, large and negative, which is the longest. */
static void the_fullest_report_fits_whatever_its_numbers(void **state)
{
    (void)state;
    const int fills[] = {0xFF, 0xCD};
    for (int fill = 0; fill < COUNT_OF(fills); fill++) {
        memset(&report, fills[fill], sizeof report);
        struct report_status *status = &report.status;
        status->valid = false, status->lidar = PILLION_LIDAR_BLOCKED, status->imu = PILLION_IMU_ABSENT;
        status->localisation = PILLION_STARTING, status->faults = UINT64_MAX;
        report.partial = false, report.ego.on_map = true, report.seq = INT64_MAX;
        status->available = (struct report_ways){0};
        report.signals = (struct report_signals){true, true, report.signals.speed, INDICATOR_RIGHT, false};
        report.track_count = report.alert_count = report.path.count = INT32_MAX;
        report.corridor_left.count = report.corridor_right.count = report.forecast_count = INT32_MAX;
        for (struct report_track *t = report.tracks; t < report.tracks + PILLION_MAX_TRACKS; t++)
            t->object_class = PILLION_TWO_WHEELER, t->has_grounds = true,
            t->moving = t->coasting = t->in_corridor = false;
        for (struct report_alert *a = report.alerts; a < report.alerts + PILLION_MAX_ALERTS; a++)
            a->kind = PILLION_BLIND_SPOT, a->side = PILLION_RIGHT;

        json_t *json = written(REPORT_WHOLE, &(struct report_stamp){UINT32_MAX, INFINITY, INFINITY});
        assert_int_equal(json_array_size(json_object_get(json, "tracks")), PILLION_MAX_TRACKS);
        assert_true(strlen(text) < REPORT_JSON_SIZE * 0.9);
        json_decref(json);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_short_and_finite),
        cmocka_unit_test(numbers_read_back_within_half_a_unit),
        cmocka_unit_test(fields_have_the_documented_names),
        cmocka_unit_test(the_fullest_report_fits_whatever_its_numbers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
