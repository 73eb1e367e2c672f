/* What needs hardware, or another user, to bring about. tests/scenarios/test_wiring.py has the rest. */
#include "support/unit.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "config/config.h"
#include "sensors/xsens/mtdata.h"
#include "tools/pillion/wiring/findings.h"

static struct facts facts;
static struct config config;

static void expect_problems(const char *expected)
{
    static struct findings findings;
    findings_judge(&findings, &facts, &config);
    char codes[256] = "";
    for (int i = 0; i < findings.count; i++)
        if (findings.list[i].severity == FINDING_PROBLEM)
            snprintf(codes + strlen(codes), sizeof codes - strlen(codes), "%s ", findings.list[i].code);
    assert_string_equal(codes, expected);
}

static void silence_is_traced_along_the_cable(void **state)
{
    (void)state;
    config_defaults(&config);
    facts = (struct facts){.watched_s = 2, .network = {.port_count = 1, .ports = {{"eth0", false, 0}}}};
    expect_problems("no_packets no_link ");
    facts.network.ports[0].link = true;
    facts.network.subnet_count = 1;
    facts.network.subnets[0].address = 0x0A000005; /* 10.0.0.5/24 */
    facts.network.subnets[0].mask = 0xFFFFFF00;
    expect_problems("no_packets wrong_subnet ");
    facts.network.subnets[0].address = 0xC0A8014D; /* 192.168.1.77 */
    expect_problems("no_packets ");
    facts.network.ports[0].packets = 3600;
    expect_problems("no_packets wrong_destination ");
    facts.lidar.status_packets = 400;
    expect_problems("position_only ");
    facts.lidar.overheated = true;
    expect_problems("overheated ");
    facts.lidar = (struct lidar_tally){.refused = true, .remark = "A VLS-128.", .unsupported_packets = 12000};
    expect_problems("lidar_model ");

    facts.lidar = (struct lidar_tally){.model = "hdl32e", .data_packets = 3600, .source_ipv4 = 0xC0A801C9};
    expect_problems("");
    facts.lidar.source_ipv4 = 0xC0A803C9;
    expect_problems("wrong_subnet ");
}

static void the_serial_link_is_judged(void **state)
{
    (void)state;
    config_defaults(&config);
    assert_true(config_set(&config, "imu.device", "/dev/pillion-imu", NULL));
    facts = (struct facts){.watched_s = 1, .lidar.status_packets = 1, .imu_errno = EACCES};
    expect_problems("position_only no_permission ");
    facts = (struct facts){.watched_s = 1, .lidar.status_packets = 1, .imu_bytes = 7300, .imu.frames = 100};
    expect_problems("position_only imu_output ");
    facts.imu_unsupported = true;
    expect_problems("position_only imu_unsupported ");
    facts.imu.items = MTDATA_RATE | MTDATA_ACCELERATION;
    expect_problems("position_only ");
    facts.imu_bytes = 11400;
    expect_problems("position_only slow_link ");
    facts.imu_bulk = true;
    expect_problems("position_only ");
    facts.imu_bulk = false;
    facts.imu_bytes = 29200; /* 400 Hz, which no line at 115200 baud could have carried */
    expect_problems("position_only ");
    facts.imu.errors[0x29] = facts.imu.errors[0x2D] = facts.imu.errors[0x04] = true;
    expect_problems("position_only slow_link imu_error ");
}

/* Three seconds of rocking from side to side, as an IMU mounted at the given yaw would feel it. */
static enum turning_verdict rock(double amplitude_deg, double imu_yaw_deg)
{
    static struct report report = {.status = {.valid = true, .localisation = PILLION_ODOMETRY}};
    struct turning turning = {.body_from_imu = QUAT_IDENTITY};
    const double yaw = radians(imu_yaw_deg);
    for (int i = 100; i < 400; i++) {
        const double rate = 3 * radians(amplitude_deg) * cos(0.03 * i);
        turning_add_sample(&turning,
                           &(struct imu_sample){.t_ns = i * 10 * NS_PER_MS,
                                                .rate_radps = {rate * cos(yaw), -rate * sin(yaw), 0}});
        report.t_ns = i * 10 * NS_PER_MS;
        report.ego.roll = radians(amplitude_deg) * sin(0.03 * i);
        if (i % 10 == 0)
            turning_add_report(&turning, &report);
    }
    return turning_verdict(&turning);
}

static void turned_axes_show_once_the_bike_is_rocked(void **state)
{
    (void)state;
    assert_int_equal(rock(8, 0), TURNING_AGREES);
    assert_int_equal(rock(8, 15), TURNING_AGREES);
    assert_int_equal(rock(8, 90), TURNING_CONTRADICTS);
    assert_int_equal(rock(8, 180), TURNING_CONTRADICTS);
    assert_int_equal(rock(0.5, 180), TURNING_TOO_LITTLE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(silence_is_traced_along_the_cable),
        cmocka_unit_test(the_serial_link_is_judged),
        cmocka_unit_test(turned_axes_show_once_the_bike_is_rocked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
