#include <string.h>

#include "config/config.h"
#include "sensors/xsens/imu_stream.h"
#include "sensors/xsens/xbus.h"
#include "support/unit.h"
#include "support/wire.h"

enum { MAX_SAMPLES = 2000, BYTE_NS = 86805 };

static struct bench {
    struct fault_latch faults;
    struct imu_stream *stream;
    int count;
    struct imu_sample samples[MAX_SAMPLES];
    /* The device. Its sample i is taken at WIRE_START_NS + 10 ms * i, and turns about x at i / 1000 rad/s. */
    int next;
    uint64_t first_ticks, wrap;
    uint32_t status;
    uint16_t acceleration_id, rate_id;
    bool bulk_usb, status_byte, earth_z_down;
    double forward_mps2;
} bench;

static void keep(void *user, const struct imu_sample *sample)
{
    (void)user;
    assert_true(bench.count == 0 || sample->t_ns > bench.samples[bench.count - 1].t_ns);
    bench.samples[bench.count++] = *sample;
}

static void start(uint64_t wrap)
{
    struct config config;
    config_defaults(&config);
    imu_stream_destroy(bench.stream);
    memset(&bench, 0, sizeof bench);
    bench.stream = imu_stream_create(&config.imu, &bench.faults, keep, NULL);
    bench.wrap = wrap;
    bench.first_ticks = wrap ? wrap - 50000 : 0;
    bench.status = 3;
    bench.acceleration_id = 0x4020;
    bench.rate_id = 0x8020;
}

static int64_t now_ns(void)
{
    return WIRE_START_NS + 10 * NS_PER_MS * bench.next;
}

/* As through a USB adapter, which hands bytes over every 16 ms, or at once through the MTi's own USB. */
static void send(uint8_t message, const struct wire_items *items)
{
    uint8_t frame[XBUS_MAX_FRAME];
    const size_t size = xbus_build(message, items->bytes, items->size, frame);
    const int64_t done_ns = now_ns() + (int64_t)size * BYTE_NS, poll_ns = 16010 * NS_PER_US;
    const int64_t arrival_ns = bench.bulk_usb ? now_ns() : (done_ns / poll_ns + 1) * poll_ns;
    const uint32_t source = bench.bulk_usb ? IMU_SOURCE_BULK_USB : 0;
    imu_stream_add(bench.stream, &(struct datagram){arrival_ns, source, .bytes = frame, .size = size});
}

static void send_sample(double rate_radps)
{
    struct wire_items items = {0};
    wire_integer(&items, 0x1020, (uint32_t)(65000 + bench.next) & 0xFFFF, 2);
    if (bench.wrap)
        wire_integer(&items, 0x1060,
                     (uint32_t)((bench.first_ticks + 100 * (uint64_t)bench.next) % bench.wrap), 4);
    wire_reals(&items, 0x2010, (const double[]){!bench.earth_z_down, bench.earth_z_down, 0, 0}, 4);
    const double upward = bench.acceleration_id == 0x4010   ? 0.0981
                          : bench.acceleration_id == 0x4030 ? 0
                                                            : 9.81;
    wire_reals(&items, bench.acceleration_id, (const double[]){bench.forward_mps2, 0, upward}, 3);
    if (bench.rate_id == 0x8033)
        wire_reals(&items, bench.rate_id,
                   (const double[]){cos(rate_radps / 200), sin(rate_radps / 200), 0, 0}, 4);
    else
        wire_reals(&items, bench.rate_id, (const double[]){rate_radps, 0, 0}, 3);
    wire_integer(&items, bench.status_byte ? 0xE010 : 0xE020, bench.status, bench.status_byte ? 1 : 4);
    send(XBUS_MTDATA2, &items);
    bench.next++;
}

static void run(int samples)
{
    while (samples-- > 0)
        send_sample(bench.next / 1000.0);
}

static void assert_last_is_right(int how_many, double tolerance_s)
{
    for (int back = 1; back <= how_many; back++) {
        const struct imu_sample *sample = &bench.samples[bench.count - back];
        assert_near(seconds(sample->t_ns - WIRE_START_NS), 0.01 * (bench.next - back), tolerance_s);
        assert_near(sample->rate_radps.x, (bench.next - back) / 1000.0, 1e-6);
        assert_near(sample->acceleration_mps2.z, 9.81, 0.01);
    }
}

static uint64_t faults(void)
{
    return fault_bits(&bench.faults, now_ns());
}

static void samples_are_spaced_by_the_device_across_both_wraps(void **state)
{
    (void)state;
    const uint64_t wraps[] = {864000000, UINT64_C(1) << 32};
    for (int i = 0; i < COUNT_OF(wraps); i++) {
        start(wraps[i]);
        run(1000);
        assert_last_is_right(900, 0.002);
        const struct imu_tally tally = imu_stream_tally(bench.stream);
        assert_int_equal(tally.lost_frames + tally.restarts + tally.bad_frames, 0);
    }
}

static void whichever_items_are_sent_will_do(void **state)
{
    (void)state;
    const uint16_t sets[][2] = {{0x4010, 0x8033}, {0x4040, 0x8040}, {0x4030, 0x8020}};
    for (int i = 0; i < COUNT_OF(sets); i++) {
        start(864000000);
        bench.acceleration_id = sets[i][0];
        bench.rate_id = sets[i][1];
        run(100);
        assert_last_is_right(50, 0.002);
    }
    start(0);
    run(100);
    assert_last_is_right(1, 0.017);
}

static void a_restart_is_told_and_timed_anew(void **state)
{
    (void)state;
    for (int announced = 0; announced < 2; announced++) {
        start(864000000);
        run(100);
        if (announced)
            send(XBUS_WAKE_UP, &(struct wire_items){0});
        bench.next += 30;
        bench.first_ticks = 123456;
        run(50);
        assert_true(faults() & PILLION_FAULT_BIT(IMU_RESTARTED));
        assert_last_is_right(30, 0.002);
    }
}

static void one_odd_time_moves_no_clock(void **state)
{
    (void)state;
    start(864000000);
    run(100);
    bench.first_ticks -= 9000000;
    run(1);
    bench.first_ticks += 9000000;
    run(3);
    assert_last_is_right(3, 0.002);
    assert_int_equal(faults(), PILLION_FAULT_BIT(IMU_BAD_DATA));
}

static void frozen_and_wild_readings_are_held_back(void **state)
{
    (void)state;
    for (int frozen = 0; frozen < 2; frozen++) {
        start(864000000);
        run(100);
        const int before = bench.count;
        for (int i = 0; i < 20; i++)
            send_sample(frozen ? 0.099F : 7 - 14 * (i % 2));
        assert_in_range(bench.count - before, 0, 2);
        assert_int_equal(faults(), frozen ? PILLION_FAULT_BIT(IMU_FROZEN) : PILLION_FAULT_BIT(IMU_BAD_DATA));
        run(110);
        assert_last_is_right(100, 0.002);
        assert_int_equal(faults(), 0);
    }
}

static void the_status_word_is_honoured(void **state)
{
    (void)state;
    start(864000000);
    run(50);
    assert_true(bench.samples[bench.count - 1].has_attitude && !bench.samples[bench.count - 1].clipped);
    bench.status = 0x00481401;
    run(1);
    assert_true(!bench.samples[bench.count - 1].has_attitude && bench.samples[bench.count - 1].clipped);
    assert_int_equal(faults(), PILLION_FAULT_BIT(IMU_CLIPPED));
}

static void without_clip_flags_a_reading_at_the_narrowest_range_is_clipped(void **state)
{
    (void)state;
    for (int status_byte = 0; status_byte < 2; status_byte++) {
        start(864000000);
        bench.status_byte = status_byte;
        bench.forward_mps2 = 40;
        run(50);
        assert_int_equal(faults(), 0);
        bench.forward_mps2 = -50;
        run(1);
        assert_int_equal(bench.samples[bench.count - 1].clipped, status_byte);
        assert_int_equal(faults(), status_byte ? PILLION_FAULT_BIT(IMU_CLIPPED) : 0);
    }
}

static void an_earth_that_is_stored_upside_down_is_turned_up(void **state)
{
    (void)state;
    start(864000000);
    bench.earth_z_down = true;
    run(20);
    assert_int_equal(bench.count, 19);
    for (const struct imu_sample *sample = bench.samples; sample < bench.samples + bench.count; sample++) {
        assert_true(sample->has_attitude);
        assert_near(quat_rotate(sample->level_from_imu, (struct vec3){0, 0, 1}).z, 1, 1e-9);
    }
}

static void bytes_take_no_time_on_a_bulk_pipe(void **state)
{
    (void)state;
    start(864000000);
    bench.bulk_usb = true;
    run(100);
    assert_last_is_right(90, 0.0001);
}

static void loss_and_errors_are_counted(void **state)
{
    (void)state;
    start(864000000);
    run(530);
    bench.next += 12;
    run(5);
    for (const char *code = "\x04\x35\x2D"; *code; code++) /* none of these spoils a measurement */
        send(XBUS_ERROR, &(struct wire_items){{(uint8_t)*code}, 1});
    assert_int_equal(faults(), 0);
    send(XBUS_ERROR, &(struct wire_items){{0x29}, 1});
    assert_int_equal(faults(), PILLION_FAULT_BIT(IMU_BAD_DATA));
    const struct imu_tally tally = imu_stream_tally(bench.stream);
    assert_int_equal(tally.lost_frames, 12);
    assert_true(tally.errors[0x29] && tally.errors[0x2D] && !tally.errors[0x2A]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(samples_are_spaced_by_the_device_across_both_wraps),
        cmocka_unit_test(whichever_items_are_sent_will_do),
        cmocka_unit_test(a_restart_is_told_and_timed_anew),
        cmocka_unit_test(one_odd_time_moves_no_clock),
        cmocka_unit_test(frozen_and_wild_readings_are_held_back),
        cmocka_unit_test(the_status_word_is_honoured),
        cmocka_unit_test(without_clip_flags_a_reading_at_the_narrowest_range_is_clipped),
        cmocka_unit_test(an_earth_that_is_stored_upside_down_is_turned_up),
        cmocka_unit_test(bytes_take_no_time_on_a_bulk_pipe),
        cmocka_unit_test(loss_and_errors_are_counted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
