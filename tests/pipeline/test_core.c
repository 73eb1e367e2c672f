#include <string.h>

#include "config/config.h"
#include "pipeline/core.h"
#include "support/unit.h"
#include "support/wire.h"

enum { MAX_REPORTS = 8000 };

static struct heard {
    int count;
    struct {
        int64_t t_ns;
        uint64_t faults;
        int lidar, has_sweep;
    } report[MAX_REPORTS];
} heard, reference;

static void keep(void *user, const struct report *report, const struct scan *scan)
{
    (void)user;
    assert_int_equal(report->seq, heard.count);
    assert_true(heard.count < MAX_REPORTS &&
                (heard.count == 0 || report->t_ns > heard.report[heard.count - 1].t_ns));
    assert_true(scan || (!report->status.valid && report->track_count == 0));
    heard.report[heard.count].t_ns = report->t_ns;
    heard.report[heard.count].faults = report->status.faults;
    heard.report[heard.count].lidar = report->status.lidar;
    heard.report[heard.count++].has_sweep = scan != NULL;
}

static struct core *start(void)
{
    struct config config;
    config_defaults(&config);
    memset(&heard, 0, sizeof heard);
    return core_create(&config, NULL, (struct core_hooks){.report = keep});
}

/* Returns the last arrival. */
static int64_t send_between(struct core *core, struct wire_lidar *lidar, double from_s, double to_s,
                            int64_t delay_ns)
{
    struct datagram datagram = {0};
    for (lidar->firing = lround(from_s * 1e6 / lidar->block_us);
         (double)lidar->firing * lidar->block_us < to_s * 1e6;) {
        datagram = wire_packet(lidar);
        datagram.arrival_ns += delay_ns;
        core_datagram(core, &datagram);
    }
    return datagram.arrival_ns;
}

static void silence_is_told_after_250_ms_and_then_every_100(void **state)
{
    (void)state;
    struct core *core = start();
    const int64_t last_ns = send_between(core, &WIRE_HDL32E, 0, 0.58, 0);
    assert_int_equal(heard.count, 5);
    core_advance(core, last_ns + 250 * NS_PER_MS - 1);
    assert_int_equal(heard.count, 5);
    assert_int_equal(core_deadline_ns(core), last_ns + 250 * NS_PER_MS);
    core_advance(core, last_ns + NS_PER_S);
    assert_int_equal(heard.count, 5 + 8);
    for (int i = 0; i < 8; i++) {
        assert_int_equal(heard.report[5 + i].t_ns, last_ns + (250 + 100 * i) * NS_PER_MS);
        assert_int_equal(heard.report[5 + i].lidar, PILLION_LIDAR_SILENT);
    }
    core_destroy(core);
}

static void reports_do_not_depend_on_how_often_the_host_calls(void **state)
{
    (void)state;
    for (int often = 0; often < 2; often++) {
        reference = heard;
        struct core *core = start();
        int64_t now_ns = send_between(core, &WIRE_HDL32E, 0, 0.445, 0);
        for (; often && now_ns < WIRE_START_NS + NS_PER_S; now_ns += 7 * NS_PER_MS)
            core_advance(core, now_ns);
        send_between(core, &WIRE_HDL32E, 1.01, 1.5, 0);
        core_destroy(core);
    }
    assert_true(heard.report[3].has_sweep && !heard.report[4].has_sweep &&
                heard.report[heard.count - 1].has_sweep);
    assert_memory_equal(&heard, &reference, sizeof heard);
}

/* With the stop just short of a cut, each sweep ends a moment before an idle report and arrives a moment
 * after. */
static void sweeps_return_whatever_their_phase_against_the_idle_reports(void **state)
{
    (void)state;
    for (int i = 0; i < 5; i++) {
        struct core *core = start();
        send_between(core, &WIRE_HDL32E, 0, 0.199 + 0.0005 * i, 0);
        send_between(core, &WIRE_HDL32E, 0.7, 1.1, 2 * NS_PER_MS);
        assert_true(heard.report[heard.count - 1].has_sweep);
        for (int k = 2; k < heard.count; k++)
            assert_true(heard.report[k].t_ns - heard.report[k - 1].t_ns <= 200 * NS_PER_MS);
        core_destroy(core);
    }
}

static void a_rotor_that_stands_is_not_a_clear_road(void **state)
{
    (void)state;
    struct core *core = start();
    struct wire_lidar lidar = WIRE_HDL32E;
    send_between(core, &lidar, 0, 0.36, 0);
    lidar.rpm = 0;
    send_between(core, &lidar, 0.36, 1.05, 0);
    assert_int_equal(heard.count, 3 + 5);
    assert_false(heard.report[3].has_sweep);
    assert_true(heard.report[3].t_ns - heard.report[2].t_ns < 300 * NS_PER_MS);
    core_destroy(core);
}

static void position_packets_alone_say_that_the_sensor_lives(void **state)
{
    (void)state;
    struct core *core = start();
    const uint8_t position[512] = {0};
    for (int i = 0; i < 60; i++)
        core_datagram(core, &(struct datagram){WIRE_START_NS + 5 * NS_PER_MS * i, 1, CORE_POSITION_PORT,
                                               position, 512});
    assert_int_equal(heard.count, 1);
    assert_int_equal(heard.report[0].faults,
                     PILLION_FAULT_BIT(LIDAR_SILENT) | PILLION_FAULT_BIT(LIDAR_NO_RANGE_DATA) |
                         PILLION_FAULT_BIT(IMU_ABSENT) | PILLION_FAULT_BIT(NOT_CALIBRATED));
    core_destroy(core);
}

static void a_gap_of_years_gives_ten_minutes_of_reports(void **state)
{
    (void)state;
    struct core *core = start();
    core_advance(core, NS_PER_S);
    send_between(core, &WIRE_HDL32E, 0, 0.4, 0);
    assert_in_range(heard.count, 6000, 6010);
    assert_true(heard.report[heard.count - 1].has_sweep);
    core_destroy(core);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(silence_is_told_after_250_ms_and_then_every_100),
        cmocka_unit_test(reports_do_not_depend_on_how_often_the_host_calls),
        cmocka_unit_test(sweeps_return_whatever_their_phase_against_the_idle_reports),
        cmocka_unit_test(a_rotor_that_stands_is_not_a_clear_road),
        cmocka_unit_test(position_packets_alone_say_that_the_sensor_lives),
        cmocka_unit_test(a_gap_of_years_gives_ten_minutes_of_reports),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
