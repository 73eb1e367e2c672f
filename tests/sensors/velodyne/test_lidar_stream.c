#include <stdlib.h>
#include <string.h>

#include "config/config.h"
#include "sensors/lidar_stream.h"
#include "support/unit.h"
#include "support/wire.h"

enum { MAX_SWEEPS = 64 };

static struct bench {
    struct config config;
    struct fault_latch faults;
    struct lidar_stream *stream;
    int64_t now_ns;
    int count, foreign; /* sweeps, and those with a point from a smaller room */
    bool riding;
    struct {
        int64_t end_ns;
        int columns;
    } seen[MAX_SWEEPS];
    struct sweep last;
} bench;

static struct sweep reference;

/* Only the pixels in use: the whole is several megabytes. */
static void copy_sweep(struct sweep *to, const struct sweep *from)
{
    const size_t pixels = (size_t)sweep_pixels(from);
    memcpy(to, from, offsetof(struct sweep, range_m));
    memcpy(to->range_m, from->range_m, pixels * sizeof(float));
    memcpy(to->intensity, from->intensity, pixels);
}

static void keep(void *user, struct sweep *sweep, double lost_share)
{
    (void)user, (void)lost_share;
    for (int column = 1; column < sweep->columns; column++)
        assert_true(sweep->time_s[column] >= sweep->time_s[column - 1]);
    assert_true(bench.count < MAX_SWEEPS);
    bench.seen[bench.count].end_ns = sweep->end_ns;
    bench.seen[bench.count++].columns = sweep->columns;
    copy_sweep(&bench.last, sweep);
    bool foreign = false;
    for (int column = 0; column < sweep->columns; column++)
        foreign |= sweep->range_m[column * sweep->stride] < 7;
    bench.foreign += foreign;
    if (bench.riding)
        lidar_stream_vouch(bench.stream, sweep->end_ns - sweep->start_ns);
}

static void start(const char *key, const char *value)
{
    lidar_stream_destroy(bench.stream);
    memset(&bench, 0, offsetof(struct bench, last.x));
    config_defaults(&bench.config);
    assert_true(!key || config_set(&bench.config, key, value, NULL));
    bench.stream = lidar_stream_create(&bench.config.lidar, &bench.config.bike,
                                       config_use_vector(&bench.config), &bench.faults, keep, NULL);
}

static void send(struct datagram datagram)
{
    bench.now_ns = datagram.arrival_ns;
    lidar_stream_add(bench.stream, &datagram);
}

static double elapsed_s(const struct wire_lidar *lidar)
{
    return (double)lidar->firing * lidar->block_us * 1e-6;
}

static void run_until(struct wire_lidar *lidar, double until_s)
{
    while (elapsed_s(lidar) < until_s)
        send(wire_packet(lidar));
}

static uint64_t faults(void)
{
    return fault_bits(&bench.faults, bench.now_ns);
}

/* The rotor starts ahead, so it is first behind after half a turn. */
static void assert_turns(int count, double rpm, double tolerance_s)
{
    assert_int_equal(bench.count, count);
    for (int i = 0; i < count; i++)
        assert_near(seconds(bench.seen[i].end_ns - WIRE_START_NS), (i + 1.5) * 60 / rpm, tolerance_s);
}

/* slot_us is when the ring's laser fires within its column. */
static void assert_ring(int ring, int slot, double elevation_deg, double clockwise_deg, double slot_us)
{
    const struct sweep *s = &bench.last;
    for (int column = 0; column < s->columns; column += 97) {
        const int pixel = column * s->stride + ring;
        const double rotor_deg = (seconds(s->start_ns - WIRE_START_NS) + s->time_s[column]) * 3600;
        const double azimuth = -radians(rotor_deg + slot_us * 3600e-6 + clockwise_deg);
        const vec3s point = sweep_point(s, pixel);
        assert_near(wrap_angle(atan2f(point.y, point.x) - azimuth), 0, radians(0.025));
        assert_near(wrap_angle(s->azimuth_rad[column] + s->azimuth_offset_rad[ring] - azimuth), 0,
                    radians(0.025));
        assert_near(asinf(point.z / s->range_m[pixel]), radians(elevation_deg), 1e-5);
        assert_near(s->range_m[pixel], wire_range_m(rotor_deg), 0.01);
        assert_int_equal(s->intensity[pixel] % s->rings, slot);
    }
}

static void each_model_places_its_firings(void **state)
{
    (void)state;
    start(NULL, NULL);
    run_until(&WIRE_HDL32E, 0.27);
    assert_ring(0, 0, -30.67, 0, 0);
    assert_ring(31, 31, 10.67, 0, 31 * 1.152);
    start(NULL, NULL);
    run_until(&WIRE_VLP16, 0.27);
    assert_int_equal(bench.last.rings, 16);
    assert_ring(7, 14, -1, 0, 14 * 2.304);
    start(NULL, NULL);
    run_until(&WIRE_VLP32C, 0.27);
    assert_ring(31, 29, 15, -1.4, 14 * 2.304);
    assert_ring(17, 1, -1, -4.2, 0);
    assert_int_equal(faults(), 0);
}

static void any_rpm_gives_one_sweep_a_turn_across_the_hour(void **state)
{
    (void)state;
    for (int rpm = 300; rpm <= 1200; rpm += 180) {
        struct wire_lidar lidar = WIRE_HDL32E;
        lidar.rpm = rpm;
        lidar.stamp_us = 3600e6 - 150e3;
        start(NULL, NULL);
        run_until(&lidar, 4.6 * 60 / rpm);
        assert_turns(4, rpm, 60e-6);
        assert_near(bench.last.columns, 60e6 / rpm / 46.08, 1);
        assert_near(lidar_stream_tally(bench.stream).rpm, rpm, rpm * 0.003);
        assert_int_equal(faults(), 0);
    }
}

static void the_cut_is_behind_the_bike_however_the_sensor_is_turned(void **state)
{
    (void)state;
    start("lidar.yaw_deg", "90");
    run_until(&WIRE_HDL32E, 0.3);
    assert_near(bench.last.azimuth_rad[0], M_PI / 2, radians(0.2));
}

static void second_echoes_make_columns_and_are_the_first_to_go(void **state)
{
    (void)state;
    struct wire_lidar lidar = WIRE_HDL32E;
    lidar.dual = true;
    start(NULL, NULL);
    run_until(&lidar, 0.17);
    assert_near(bench.last.columns, 2 * 2170, 2);
    int echoes = 0;
    for (int ring = 0; ring < 32; ring++)
        echoes += bench.last.range_m[32 + ring] > 0;
    assert_int_equal(echoes, 1);
    assert_near(bench.last.range_m[32 + 17], bench.last.range_m[17] / 2, 0.003);

    lidar.rpm = 300;
    lidar.firing = 0;
    start(NULL, NULL);
    run_until(&lidar, 0.35);
    assert_near(bench.last.time_s[bench.last.columns - 1], 0.2, 0.001);
    assert_int_equal(faults(), 0);
}

static void timing_outvotes_the_product_byte_and_a_setting_outvotes_both(void **state)
{
    (void)state;
    for (int blank = 0; blank < 2; blank++) {
        struct wire_lidar lidar = WIRE_VLP16;
        lidar.product = blank ? 0 : 0x21;
        lidar.dual = blank; /* then its stamps step as a VLP-32C's do */
        start(NULL, NULL);
        run_until(&lidar, 0.3);
        assert_string_equal(lidar_stream_tally(bench.stream).model, "vlp16");
        assert_int_equal(faults(), blank ? 0 : PILLION_FAULT_BIT(LIDAR_MODEL_MISMATCH));
    }
    start("lidar.model", "vlp32c");
    run_until(&WIRE_HDL32E, 0.3);
    assert_near(bench.last.elevation_rad[0], radians(-25), 1e-6);
    assert_true(faults() & PILLION_FAULT_BIT(LIDAR_MODEL_MISMATCH));
}

static void a_limited_view_is_no_loss_wherever_its_gap_falls(void **state)
{
    (void)state;
    const double gaps[][2] = {{91, 270}, {20, 340}, {200, 250}};
    for (int i = 0; i < COUNT_OF(gaps); i++) {
        struct wire_lidar lidar = WIRE_VLP32C;
        lidar.blind_from = gaps[i][0];
        lidar.blind_to = gaps[i][1];
        start(NULL, NULL);
        run_until(&lidar, 3.098);
        assert_int_equal(bench.count, 30);
        for (int turn = 1; turn < 30; turn++)
            assert_near(seconds(bench.seen[turn].end_ns - bench.seen[turn - 1].end_ns), 0.1, 0.002);
        assert_int_equal(lidar_stream_tally(bench.stream).lost_packets, 0);
        assert_int_equal(faults(), 0);
    }
}

static void loss_is_counted_and_moves_no_cut(void **state)
{
    (void)state;
    struct wire_lidar lidar = WIRE_HDL32E;
    start(NULL, NULL);
    for (int i = 0; i < 2000; i++) {
        const struct datagram datagram = wire_packet(&lidar);
        if (i % 20 != 15 || i > 1900)
            send(datagram);
    }
    assert_turns(10, 600, 600e-6);
    assert_int_equal(lidar_stream_tally(bench.stream).lost_packets, 95);
    assert_int_equal(faults(), PILLION_FAULT_BIT(LIDAR_PACKET_LOSS));
}

static void assert_same_points(void)
{
    assert_int_equal(bench.last.columns, reference.columns);
    const size_t size = (size_t)sweep_pixels(&reference) * sizeof(float);
    assert_memory_equal(bench.last.range_m, reference.range_m, size);
    for (int pixel = 0; pixel < sweep_pixels(&reference); pixel++)
        assert_memory_equal(sweep_point(&bench.last, pixel).raw, sweep_point(&reference, pixel).raw,
                            sizeof(vec3s));
}

static void doubled_and_reordered_packets_change_no_point(void **state)
{
    (void)state;
    start(NULL, NULL);
    run_until(&WIRE_HDL32E, 0.38);
    copy_sweep(&reference, &bench.last);

    struct wire_lidar lidar = WIRE_HDL32E, held = lidar;
    start(NULL, NULL);
    for (int i = 0; elapsed_s(&lidar) < 0.38; i++) {
        held = i % 9 == 1 ? lidar : held;
        const struct datagram datagram = wire_packet(&lidar);
        for (int copies = i % 9 == 1 ? 0 : 1 + (i % 5 == 0); copies > 0; copies--)
            send(datagram);
        if (i % 9 == 7) {
            struct datagram late = wire_packet(&held);
            late.arrival_ns = datagram.arrival_ns;
            send(late);
        }
    }
    assert_turns(3, 600, 60e-6);
    assert_same_points();
}

static void the_vector_kernels_give_the_plain_ones_bits(void **state)
{
    (void)state;
    const char *const choices[] = {"true", "false"};
    for (int i = 0; i < 2; i++) {
        struct wire_lidar lidar = WIRE_VLP32C;
        lidar.unit_m *= 8; /* shrinks the room, so that some of it is within the outline */
        copy_sweep(&reference, &bench.last);
        start("cpu.vector", choices[i]);
        run_until(&lidar, 0.2);
    }
    assert_same_points();
    assert_true(bench.last.range_m[0] < 0 && bench.last.range_m[450 * 32] > 0);
}

static void damaged_headers_and_stamps_cost_only_their_packets(void **state)
{
    (void)state;
    struct wire_lidar lidar = WIRE_HDL32E;
    unsigned seed = 7;
    start(NULL, NULL);
    while (elapsed_s(&lidar) < 5.08) {
        const struct datagram datagram = wire_packet(&lidar);
        const int block = rand_r(&seed) % 13;
        if (rand_r(&seed) % 20 == 0)
            lidar.bytes[100 * block + rand_r(&seed) % 4] ^= (uint8_t)(1 + rand_r(&seed) % 255);
        send(datagram);
    }
    assert_turns(50, 600, 0.003);
    for (int i = 0; i < bench.count; i++)
        assert_in_range(bench.seen[i].columns, 1900, 2200);
    assert_int_equal(lidar_stream_tally(bench.stream).clock_jumps, 0);
}

static void a_clock_jump_of_any_size_leaves_the_sweeps_on_time(void **state)
{
    (void)state;
    const double jumps_s[] = {1500, -1500, 0.5, -0.5, 0.1, -0.1, 0.02, -0.02, 0.004, -0.004};
    for (int i = 0; i < COUNT_OF(jumps_s); i++) {
        struct wire_lidar lidar = WIRE_HDL32E;
        lidar.stamp_us = 1800e6;
        start(NULL, NULL);
        run_until(&lidar, 0.32);
        lidar.stamp_us += jumps_s[i] * 1e6;
        run_until(&lidar, 0.68);
        assert_turns(6, 600, 100e-6);
        assert_true(faults() & PILLION_FAULT_BIT(LIDAR_CLOCK_JUMP));
    }
}

static void a_second_sensor_is_never_taken_for_ours(void **state)
{
    (void)state;
    for (uint32_t other_address = 0; other_address < 2; other_address++) {
        struct wire_lidar ours = WIRE_HDL32E, other = WIRE_HDL32E;
        other.stamp_us = 77e6;
        other.unit_m *= 2;
        start(NULL, NULL);
        while (elapsed_s(&other) < 1.6) {
            if (elapsed_s(&ours) < 0.68)
                send(wire_packet(&ours));
            struct datagram datagram = wire_packet(&other);
            datagram.source_ipv4 += other_address;
            if (elapsed_s(&other) > 0.1)
                send(datagram);
        }
        assert_turns(6, 600, 60e-6);
        assert_ring(0, 0, -30.67, 0, 0);
        assert_true(faults() & PILLION_FAULT_BIT(LIDAR_SECOND_SENDER));
    }
}

/* Ours stands in the usual room, and the other in one of half the size. Each sends while its span says so. */
struct spans {
    double ours_from_s, ours_to_s, ours_again_s, other_from_s, other_to_s, end_s;
};

static void run_two(struct spans spans, uint32_t other_address, double other_stamp_us)
{
    struct wire_lidar ours = WIRE_HDL32E, other = WIRE_HDL32E;
    other.stamp_us = other_stamp_us;
    other.unit_m *= 2;
    other.rpm = 610;
    other.firing = 36000; /* so that the two rotors point apart */
    other.stamp_us += 3600e6 - 36000 * other.block_us;
    for (double t_s = 0; t_s < spans.end_s;) {
        const struct datagram own = wire_packet(&ours);
        struct datagram foreign = wire_packet(&other);
        foreign.source_ipv4 += other_address;
        foreign.arrival_ns = own.arrival_ns;
        if ((t_s >= spans.ours_from_s && t_s < spans.ours_to_s) || t_s >= spans.ours_again_s)
            send(own);
        if (t_s >= spans.other_from_s && t_s < spans.other_to_s)
            send(foreign);
        t_s = elapsed_s(&ours);
    }
}

static void a_gap_lets_no_second_sensor_in(void **state)
{
    (void)state;
    const double gaps_s[] = {0.04, 0.3, 0.9};
    for (int i = 0; i < 4 * COUNT_OF(gaps_s); i++) {
        start(NULL, NULL);
        /* With GPS both clocks agree. */
        run_two((struct spans){0, 0.5, 0.5 + gaps_s[i / 4], 0.1, 9, 1.9}, i & 1, i & 2 ? 77e6 : 0);
        assert_int_equal(bench.foreign, 0);
        assert_near(seconds(bench.seen[bench.count - 1].end_ns - WIRE_START_NS), 1.85, 0.001);
    }
}

static void a_stray_that_leaves_locks_nothing_out(void **state)
{
    (void)state;
    for (uint32_t other_address = 0; other_address < 2; other_address++) {
        start(NULL, NULL);
        run_two((struct spans){0.7, 9, 9, 0, 1, 3.3}, other_address, 77e6);
        assert_in_range(bench.count - bench.foreign, 11, 13);
        assert_ring(0, 0, -30.67, 0, 0);
        assert_int_equal(faults(), 0);
    }
}

static void a_sensor_that_has_ridden_is_waited_for(void **state)
{
    (void)state;
    start(NULL, NULL);
    bench.riding = true;
    run_two((struct spans){0, 1.5, 9, 0.1, 9, 3.7}, 1, 77e6);
    assert_int_equal(bench.foreign, 0);
}

static void ours_is_used_again_when_it_comes_back(void **state)
{
    (void)state;
    /* The other was there all along, or it first shows within our gap. */
    const struct spans cases[] = {{0, 1.5, 3, 0.1, 9, 3.8}, {0, 1.5, 1.6, 1.51, 9, 2.4}};
    for (int i = 0; i < 2 * COUNT_OF(cases); i++) {
        start(NULL, NULL);
        run_two(cases[i / 2], i & 1, 77e6);
        assert_near(seconds(bench.seen[bench.count - 1].end_ns - WIRE_START_NS), cases[i / 2].end_s - 0.05,
                    0.001);
        assert_ring(0, 0, -30.67, 0, 0);
    }
}

static void start_with(const char *model, const char *lasers_of, double unit_m)
{
    start(model ? "lidar.model" : NULL, model);
    struct velodyne_lasers lasers = {0};
    if (lasers_of)
        velodyne_stock_lasers(velodyne_model_named(lasers_of), &lasers);
    lasers.range_unit_m = unit_m;
    lidar_stream_use_lasers(bench.stream, &lasers);
}

static void the_angles_come_from_the_product_byte_the_setting_or_the_file(void **state)
{
    (void)state;
    const struct {
        struct wire_lidar lidar;
        uint8_t product;
        const char *model, *lasers_of;
        double unit_m, lowest_deg; /* 0 if there must be no sweep */
        bool doubt;
    } cases[] = {
        {WIRE_VLP16, 0x24, NULL, NULL, 0, -10, false},
        {WIRE_VLP16, 0x24, "vlp16", NULL, 0, -15, true},
        {WIRE_VLP16, 0x24, "vlp16", "puck_hires", 0, -10, false},
        {WIRE_VLP16, 0x22, NULL, "puck_hires", 0, -15, true},
        {WIRE_VLP16, 0, NULL, "puck_hires", 0, -10, false},
        {WIRE_VLP16, 0x57, NULL, NULL, 0, 0, true},
        {WIRE_VLP16, 0x57, "vlp16", NULL, 0, -15, false},
        {WIRE_VLP32C, 0x23, NULL, NULL, 0, 0, true},
        {WIRE_VLP32C, 0x23, "vlp32a", NULL, 0, -14.3, false},
        {WIRE_VLP32C, 0x23, "vlp32c", NULL, 0, -25, false},
        {WIRE_VLP32C, 0x23, NULL, "vlp32a", 0.004, -14.3, false},
        {WIRE_HDL32E, 0x57, NULL, NULL, 0, -30.67, true},
        {WIRE_HDL32E, 0x21, NULL, "vlp32c", 0, -30.67, true},
        {WIRE_HDL32E, 0x21, "hdl32e", "hdl32e", 0.004, -30.67, true},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        struct wire_lidar lidar = cases[i].lidar;
        lidar.product = cases[i].product;
        start_with(cases[i].model, cases[i].lasers_of, cases[i].unit_m);
        run_until(&lidar, 0.17);
        assert_near(degrees(bench.last.elevation_rad[0]), cases[i].lowest_deg, 1e-4);
        assert_near(bench.last.range_m[0], cases[i].lowest_deg == 0 ? 0 : 10, 0.05);
        assert_int_equal(faults(), cases[i].doubt ? PILLION_FAULT_BIT(LIDAR_MODEL_MISMATCH) : 0);
        assert_int_equal(lidar_stream_tally(bench.stream).remark[0] != 0, cases[i].doubt);
    }
}

static void a_replaced_sensor_takes_over_unless_the_source_is_set(void **state)
{
    (void)state;
    for (int fixed = 0; fixed < 2; fixed++) {
        struct wire_lidar lidar = WIRE_VLP16;
        start("lidar.source", fixed ? "127.0.0.1" : "");
        run_until(&WIRE_HDL32E, 0.68);
        for (lidar.firing = 20000; elapsed_s(&lidar) < 3;) {
            struct datagram datagram = wire_packet(&lidar);
            datagram.source_ipv4++;
            send(datagram);
        }
        assert_int_equal(bench.last.rings, fixed ? 32 : 16);
    }
}

static void a_calibration_replaces_the_stock_angles(void **state)
{
    (void)state;
    struct velodyne_lasers lasers;
    velodyne_stock_lasers(velodyne_model_named("hdl32e"), &lasers);
    lasers.channel[0].elevation_rad = radians(-31);
    lasers.channel[0].azimuth_rad = radians(2);
    lasers.channel[2] = (struct velodyne_laser){radians(-30), .range_m = 0.5, .up_m = 0.1, .left_m = 0.2};
    start(NULL, NULL);
    lidar_stream_use_lasers(bench.stream, &lasers);
    run_until(&WIRE_HDL32E, 0.2);
    assert_ring(0, 0, -31, -2, 0);
    /* The first column looks straight behind, where the room's wall is 10 m away. */
    assert_near(sweep_point(&bench.last, 1).x, -(10.5 * cos(radians(30)) + 0.1 * 0.5), 0.01);
    assert_near(sweep_point(&bench.last, 1).y, -0.2, 0.035);
    assert_near(sweep_point(&bench.last, 1).z, -10.5 * 0.5 + 0.1 * cos(radians(30)), 0.01);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_model_places_its_firings),
        cmocka_unit_test(any_rpm_gives_one_sweep_a_turn_across_the_hour),
        cmocka_unit_test(the_cut_is_behind_the_bike_however_the_sensor_is_turned),
        cmocka_unit_test(second_echoes_make_columns_and_are_the_first_to_go),
        cmocka_unit_test(timing_outvotes_the_product_byte_and_a_setting_outvotes_both),
        cmocka_unit_test(a_limited_view_is_no_loss_wherever_its_gap_falls),
        cmocka_unit_test(loss_is_counted_and_moves_no_cut),
        cmocka_unit_test(doubled_and_reordered_packets_change_no_point),
        cmocka_unit_test(the_vector_kernels_give_the_plain_ones_bits),
        cmocka_unit_test(damaged_headers_and_stamps_cost_only_their_packets),
        cmocka_unit_test(a_clock_jump_of_any_size_leaves_the_sweeps_on_time),
        cmocka_unit_test(a_second_sensor_is_never_taken_for_ours),
        cmocka_unit_test(a_gap_lets_no_second_sensor_in),
        cmocka_unit_test(a_stray_that_leaves_locks_nothing_out),
        cmocka_unit_test(a_sensor_that_has_ridden_is_waited_for),
        cmocka_unit_test(ours_is_used_again_when_it_comes_back),
        cmocka_unit_test(the_angles_come_from_the_product_byte_the_setting_or_the_file),
        cmocka_unit_test(a_replaced_sensor_takes_over_unless_the_source_is_set),
        cmocka_unit_test(a_calibration_replaces_the_stock_angles),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
