#include "support/unit.h"

#include <string.h>

#include "base/units.h"
#include "sensors/can/can_stream.h"
#include "support/wire.h"

static const char dbc[] = "BO_ 1 Wheels: 3 X\n"
                          " SG_ Speed : 0|16@1+ (0.01,0) [0|0] \"\" X\n"
                          " SG_ Pressure : 16|8@1+ (0.5,-1) [0|0] \"bar\" X\n"
                          "BO_ 2 Lamps: 1 X\n"
                          " SG_ Left : 0|1@1+ (1,0) [0|0] \"\" X\n"
                          " SG_ Right : 1|1@1- (1,0) [0|0] \"\" X\n";
static const struct can_settings all = {.dbc = "bike.dbc",
                                        .speed = "Speed",
                                        .speed_unit = "km/h",
                                        .brake = "Pressure",
                                        .indicator_left = "Left",
                                        .indicator_right = "Right"};
static struct can_stream stream;

static void start(const struct can_settings *settings)
{
    stream = (struct can_stream){0};
    assert_true(can_layout_parse(settings, dbc, &stream.layout, NULL));
}

static int64_t at_ms(int ms)
{
    return WIRE_START_NS + ms * NS_PER_MS;
}

/* With padding, as a capture of SocketCAN has it. */
static bool send(int ms, uint8_t id, uint32_t data)
{
    const uint8_t bytes[16] = {0, 0, 0, id, 3, 0, 0, 0, data & 0xFF, data >> 8 & 0xFF, data >> 16 & 0xFF};
    return can_stream_add(&stream, &(struct datagram){at_ms(ms), 0, CORE_CAN_PORT, bytes, sizeof bytes});
}

static struct report_signals signals(int ms)
{
    return can_stream_signals(&stream, at_ms(ms));
}

static void an_indicator_is_on_for_a_second_after_it_was_lit(void **state)
{
    (void)state;
    start(&all);
    assert_int_equal(signals(0).indicator, INDICATOR_UNKNOWN);
    for (int ms = 0; ms < 5000; ms += 100) {
        const bool lit = ms % 800 < 400;
        send(ms, 2, (lit && ms >= 800 && ms < 2000) | (lit && ms >= 1600 && ms < 3000) << 1);
        assert_int_equal(signals(ms + 50).indicator, ms < 800    ? INDICATOR_OFF
                                                     : ms < 1600 ? INDICATOR_LEFT
                                                     : ms < 2900 ? INDICATOR_BOTH
                                                     : ms < 3700 ? INDICATOR_RIGHT
                                                                 : INDICATOR_OFF);
    }
    assert_int_equal(signals(5500).indicator, INDICATOR_UNKNOWN);
}

static void a_lamp_that_is_sent_once_a_second_stays_known(void **state)
{
    (void)state;
    start(&(struct can_settings){.indicator_left = "Left"});
    for (int ms = 0; ms <= 3000; ms += 1000)
        send(ms, 2, 0);
    send(3010, 2, 0);
    assert_int_equal(signals(4990).indicator, INDICATOR_OFF);
    assert_false(can_stream_is_silent(&stream, at_ms(4990)));
    assert_true(can_stream_is_silent(&stream, at_ms(6000)));
}

static void a_speed_that_stops_coming_or_is_a_fault_code_is_unknown(void **state)
{
    (void)state;
    start(&all);
    assert_true(send(0, 1, 9000 | 1 << 16));
    assert_near(signals(400).speed, 25, 1e-9);
    assert_true(signals(400).has_speed && signals(400).has_brake && !signals(400).brake);
    assert_false(can_stream_is_silent(&stream, at_ms(400)));
    assert_false(send(450, 1, 0xFFFE | 9 << 16));
    assert_true(!signals(600).has_speed && signals(600).brake && can_stream_is_silent(&stream, at_ms(600)));
    assert_true(!signals(2000).has_brake && !signals(2000).brake);
    start(&(struct can_settings){0});
    assert_false(can_stream_is_silent(&stream, at_ms(0)));
}

static void a_datagram_that_is_cut_short_holds_no_frame(void **state)
{
    (void)state;
    start(&all);
    const uint8_t bytes[] = {0, 0, 0, 1, 3, 0, 0, 0, 1, 2, 3};
    for (size_t size = 0; size <= sizeof bytes; size++)
        assert_int_equal(can_stream_add(&stream, &(struct datagram){.bytes = bytes, .size = size}),
                         size == sizeof bytes);
    assert_int_equal(stream.bad_frames, sizeof bytes);
}

static void a_speed_needs_a_unit_and_a_signal_needs_a_file(void **state)
{
    (void)state;
    struct pillion_error error;
    assert_false(can_layout_parse(&(struct can_settings){.dbc = "bike.dbc", .speed = "Speed"}, dbc,
                                  &stream.layout, &error));
    assert_non_null(strstr(error.text, "can.speed: bike.dbc:2: the unit of Speed is \"\""));
    assert_non_null(strstr(error.text, "set can.speed_unit"));
    assert_false(can_layout_parse(&(struct can_settings){.brake = "Pressure"}, NULL, &stream.layout, &error));
    assert_non_null(strstr(error.text, "can.brake names a signal, but can.dbc names no file"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_indicator_is_on_for_a_second_after_it_was_lit),
        cmocka_unit_test(a_lamp_that_is_sent_once_a_second_stays_known),
        cmocka_unit_test(a_speed_that_stops_coming_or_is_a_fault_code_is_unknown),
        cmocka_unit_test(a_datagram_that_is_cut_short_holds_no_frame),
        cmocka_unit_test(a_speed_needs_a_unit_and_a_signal_needs_a_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
