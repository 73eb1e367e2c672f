#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/units.h"
#include "pillion/client.h"
#include "report/json.h"
#include "report/public.h"
#include "support/unit.h"

static char sample[4096];
static struct pillion_report report;
static struct pillion_error error;

static int read_sample(void **state)
{
    (void)state;
    FILE *file = fopen(PILLION_SOURCE_DIR "/tests/client/report.json", "r");
    const size_t size = file ? fread(sample, 1, sizeof sample - 1, file) : 0;
    return size > 0 ? fclose(file) : -1;
}

static bool parse(const char *text)
{
    return pillion_report_parse(text, strlen(text), &report, &error);
}

static bool parse_with(const char *old, const char *new)
{
    char text[2 * sizeof sample];
    const char *at = strstr(sample, old);
    assert_non_null(at);
    snprintf(text, sizeof text, "%.*s%s%s", (int)(at - sample), sample, new, at + strlen(old));
    return parse(text);
}

static void the_sample_is_read(void **state)
{
    (void)state;
    assert_true(parse(sample));
    assert_int_equal(report.seq, 412);
    assert_int_equal(report.t_ns, 1790002831203400000);
    assert_true(report.status.valid && report.ego.on_map);
    assert_int_equal(report.status.imu, PILLION_IMU_STALE);
    assert_int_equal(report.status.faults, PILLION_FAULT_BIT(IMU_STALE));
    assert_near(report.status.seen_m.rear, 65, 0);
    assert_near(report.ego.lidar[1], 0.58, 0);
    assert_int_equal(report.track_count, 1);
    assert_near(report.tracks[0].velocity_cov[2], 0.04, 1e-7);
    assert_near(report.corridor_right.xy[1][1], 2.4, 1e-6);
    assert_int_equal(report.alerts[0].side, PILLION_LEFT);
    assert_true(report.alerts[0].ttc < 0);

    assert_true(parse_with("{", "tracks {"));
    assert_true(parse_with("{", "\r\n{"));
}

/* Quarters survive the writer's rounding and a float. */
static float quarters(uint32_t *seed)
{
    *seed = *seed * 1664525 + 1013904223;
    return (float)(*seed >> 22) / 4;
}

static void fill_track(struct report_track *track, uint32_t id, uint32_t *seed)
{
    *track = (struct report_track){
        .id = id, .object_class = id % 5, .moving = id & 1, .coasting = id & 2, .in_corridor = id & 4};
    float *const fields[] = {&track->x,
                             &track->y,
                             &track->vx,
                             &track->vy,
                             &track->heading,
                             &track->length,
                             &track->width,
                             &track->height,
                             &track->acceleration,
                             &track->yaw_rate,
                             &track->position_cov[1],
                             &track->velocity_cov[0],
                             &track->confidence};
    for (int i = 0; i < COUNT_OF(fields); i++)
        *fields[i] = quarters(seed);
}

static void the_fullest_report_comes_back_as_it_was_written(void **state)
{
    (void)state;
    static struct report sent = {.partial = true};
    static struct report read_back;
    static char text[2][REPORT_JSON_SIZE];
    uint32_t seed = 1;
    sent.seq = UINT64_C(1) << 40;
    sent.t_ns = 1790002831999999000;
    sent.status = (struct report_status){true,
                                         PILLION_LIDAR_BLOCKED,
                                         PILLION_IMU_ABSENT,
                                         PILLION_LOST,
                                         (UINT64_C(1) << PILLION_FAULT_COUNT) - 1,
                                         {1, 2, 3, 4},
                                         {[35] = 5},
                                         {0}};
    sent.ego = (struct report_ego){
        .x = 1, 2, 3, 4, 5, 6, 7, .yaw_rate = 8, .lidar = {9, 10, 11}, .on_map = true, {5e6, 13, 14, 15}};
    sent.path = (struct pillion_line){PILLION_MAX_LINE_POINTS, {[PILLION_MAX_LINE_POINTS - 1] = {1, 2}}};
    sent.corridor_left = (struct pillion_line){1, {{3, 4}}};
    for (; sent.track_count < PILLION_MAX_TRACKS; sent.track_count++)
        fill_track(&sent.tracks[sent.track_count], UINT32_MAX - (uint32_t)sent.track_count, &seed);
    for (int i = 0; i < PILLION_MAX_ALERTS; i++)
        sent.alerts[sent.alert_count++] = (struct report_alert){.kind = i % 5,
                                                                .side = i % 3,
                                                                .level = 1 + i % 2,
                                                                .track = 9,
                                                                .gap = 1,
                                                                .bearing = 2,
                                                                .closing_speed = 3,
                                                                .ttc = i - 1};

    report_json(&sent, REPORT_WHOLE, NULL, text[0]);
    assert_true(parse(text[0]));
    report_from_public(&report, &read_back);
    report_json(&read_back, REPORT_WHOLE, NULL, text[1]);
    assert_string_equal(text[0], text[1]);

    report_json(&sent, REPORT_ALERTS, NULL, text[0]);
    assert_true(parse(text[0]));
    assert_int_equal(report.track_count, 0);
    assert_int_equal(report.alert_count, PILLION_MAX_ALERTS);
}

static void later_fields_and_codes_are_no_error(void **state)
{
    (void)state;
    assert_true(parse_with("\"seq\"", "\"weather\": {\"rain\": [1, \"\\\"[[\"]}, \"seq\""));
    assert_true(parse_with("\"car\"", "\"horse\""));
    assert_int_equal(report.tracks[0].object_class, PILLION_OTHER);
    assert_true(parse_with("\"imu_stale\"", "\"imu_stale\", \"too_hot\""));
    assert_int_equal(report.status.faults, PILLION_FAULT_BIT(IMU_STALE) | PILLION_UNKNOWN_FAULT);
    assert_true(parse_with("\"blind_spot\"", "\"pothole\""));
    assert_int_equal(report.alert_count, 1);
    assert_int_equal(report.alerts[0].kind, PILLION_UNKNOWN);
    assert_string_equal(pillion_alert_name(report.alerts[0].kind), "unknown");
    assert_string_equal(pillion_fault_name(PILLION_FAULT_IMU_STALE), "imu_stale");
}

static void a_damaged_report_is_never_valid(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"\"v\": 1", "\"v\": 2", "version"},
        {"\"valid\": true", "\"valid\": 1", "status.valid"},
        {"\"alerts\"", "\"alarms\"", "report.alerts"},
        {"\"seq\": 412", "\"seq\": -1", "report.seq"},
        {"\"id\": 17", "\"id\": 1e10", "tracks[].id"},
        {"\"x\": -3.2", "\"x\": 1e300", "tracks[].x"},
        {"1790002831.2034", "1e11", "report.t"},
        {"[0.02, 0.0, 0.01]", "[0.02]", "position_cov"},
        {"412", "[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[0]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]", "nests"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_false(parse_with(cases[i][0], cases[i][1]));
        assert_non_null(strstr(error.text, cases[i][2]));
        assert_false(report.status.valid || report.track_count || report.alert_count);
    }
    for (size_t size = 0; sample[size + 1] != '\0'; size++)
        assert_false(pillion_report_parse(sample, size, &report, NULL));

    char *huge = calloc(1, PILLION_MAX_MESSAGE_BYTES + 1);
    assert_false(pillion_report_parse(huge, PILLION_MAX_MESSAGE_BYTES + 1, &report, &error));
    assert_non_null(strstr(error.text, "limit"));
    free(huge);
}

/* Displays that are already built depend on this. What is new goes at the end of pillion_update. */
static void the_structs_keep_their_layout(void **state)
{
    (void)state;
    assert_int_equal(sizeof(struct pillion_status), 184);
    assert_int_equal(sizeof(struct pillion_ego), 128);
    assert_int_equal(sizeof(struct pillion_track), 80);
    assert_int_equal(sizeof(struct pillion_alert), 32);
    assert_int_equal(offsetof(struct pillion_report, tracks), 1500);
    assert_int_equal(offsetof(struct pillion_report, alerts), 42460);
    assert_true(PILLION_FAULT_COUNT < 63);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sample_is_read),
        cmocka_unit_test(the_fullest_report_comes_back_as_it_was_written),
        cmocka_unit_test(later_fields_and_codes_are_no_error),
        cmocka_unit_test(a_damaged_report_is_never_valid),
        cmocka_unit_test(the_structs_keep_their_layout),
    };
    return cmocka_run_group_tests(tests, read_sample, NULL);
}
