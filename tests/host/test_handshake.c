/* The handshake against MTis of several kinds. The bytes expected from the host are those of Xsens' protocol
 * manual, and of MT Manager in a capture. */
#include "support/unit.h"

#include <stdio.h>
#include <string.h>

#include "base/units.h"
#include "host/handshake.h"
#include "sensors/bytes.h"
#include "support/wire.h"

#define GO_TO_CONFIG "FAFF3000D1"
#define QUESTIONS "FAFF000001FAFF1C00E5FAFFEC010113"
#define STOP_TEXT "FAFF8E02000071"
#define SET_OUTPUT "FAFFC0181020FFFF1060FFFF201000644020006480200064E020FFFF33"
#define GO_TO_MEASUREMENT "FAFF1000F1"
#define SET_UP GO_TO_CONFIG QUESTIONS STOP_TEXT SET_OUTPUT GO_TO_MEASUREMENT

/* All zero is an MTi-300 that waits in the Config state. */
static struct device {
    const char *product;
    bool third_generation, plain_imu, long_id, deaf, unplugged, ignores_questions, half_duplex;
    uint8_t refuses_list; /* with this error */
    int delay_ms;
    double rot_local_x;
    bool measuring, text;
    int rate_hz;

    uint8_t request[64]; /* the one being worked on */
    int64_t answer_ns;
    int requests[256];
} device;

static struct handshake handshake;
static char sent[4096], told[4096];
static int64_t now_ns;

static void device_sends(uint8_t message, const void *payload, size_t size)
{
    uint8_t frame[WIRE_FRAME_ROOM];
    handshake_receive(&handshake, frame, xbus_build(message, payload, size, frame), now_ns);
}

static void take_list(const uint8_t *list, size_t size)
{
    const bool wants_attitude = memmem(list, size, "\x20\x10", 2);
    const uint8_t error = device.third_generation              ? 0x04
                          : device.plain_imu && wants_attitude ? 0x35
                                                               : device.refuses_list;
    if (error) {
        device_sends(XBUS_ERROR, &error, 1);
        return;
    }
    device.rate_hz = read_be16(list + size - 6);
    device_sends(0xC1, list, 8); /* one real device listed only the first two */
}

static void answer_question(uint8_t message)
{
    const char *product = device.product ? device.product : "MTi-300-2A5G4       ";
    const double x = device.rot_local_x;
    struct wire_items rotation = {0};
    wire_reals(&rotation, 0, (const double[]){sqrt(1 - x * x), x, 0, 0}, 4);
    rotation.bytes[2] = 1;
    if (message == 0x00)
        device_sends(0x01, device.long_id ? "\0\0\0\0\x80\x00\x5A\xF1" : "\x03\x70\x03\xF8",
                     device.long_id ? 8 : 4);
    else if (message == 0x1C)
        device_sends(0x1D, product, strlen(product));
    else if (message == 0xEC && !device.third_generation)
        device_sends(0xED, rotation.bytes + 2, 17);
    else
        device_sends(XBUS_ERROR, "\x04", 1);
}

static void answer(void)
{
    const uint8_t message = device.request[2];
    device.answer_ns = 0;
    if (message == 0x30 || message == 0x10 || message == 0x8E) {
        device.measuring = message == 0x10;
        device.text &= message != 0x8E;
        device_sends(message + 1, NULL, 0);
    } else if (message == 0xC0) {
        take_list(device.request + 4, device.request[3]);
    } else if (!device.ignores_questions) {
        answer_question(message);
    }
}

static void host_sends(void *user, const uint8_t *bytes, size_t size)
{
    (void)user;
    for (size_t i = 0; i < size; i++)
        snprintf(sent + strlen(sent), sizeof sent - strlen(sent), "%02X", bytes[i]);
    device.requests[bytes[2]]++;
    /* On a shared pair of wires the device's own frames leave one millisecond in ten. */
    const bool collides = device.half_duplex && device.measuring && now_ns / NS_PER_MS % 10 != 5;
    if (device.deaf || device.unplugged || collides || device.answer_ns || bytes[2] == XBUS_WAKE_UP_ACK)
        return;
    memcpy(device.request, bytes, size);
    device.answer_ns = now_ns + (1 + device.delay_ms) * NS_PER_MS;
}

static void note_told(void *user, const char *news)
{
    (void)user;
    snprintf(told + strlen(told), sizeof told - strlen(told), "%s\n", news);
}

static void measure(void)
{
    static const char text[] = "$PRDID,+01.20,-00.35,271.04*5C\r\n";
    struct wire_items items = {0};
    wire_integer(&items, 0x1060, (uint32_t)(now_ns / 100000), 4);
    wire_reals(&items, 0x4020, (const double[]){0, 0, 9.8}, 3);
    wire_reals(&items, 0x8020, (const double[]){0, 0, 0}, 3);
    wire_integer(&items, 0xE020, 3, 4);
    if (device.text)
        handshake_receive(&handshake, (const uint8_t *)text, sizeof text - 1, now_ns);
    else
        device_sends(device.third_generation ? XBUS_LEGACY_MTDATA : XBUS_MTDATA2, items.bytes, items.size);
}

static void pass_ms(int ms)
{
    while (ms-- > 0) {
        now_ns += NS_PER_MS;
        if (device.answer_ns && now_ns >= device.answer_ns)
            answer();
        if (device.measuring && !device.unplugged && now_ns % (NS_PER_S / device.rate_hz) == 0)
            measure();
        handshake_advance(&handshake, now_ns);
    }
}

/* Ten seconds with a device whose stored output is at 50 Hz. */
static void meet(struct device kind, int baud, bool listen_only)
{
    device = kind;
    device.rate_hz = 50;
    handshake = (struct handshake){.baud = baud, .send = listen_only ? NULL : host_sends, .tell = note_told};
    sent[0] = told[0] = '\0';
    now_ns = NS_PER_S;
    handshake_start(&handshake, now_ns);
    pass_ms(10000);
}

static int times_told(const char *words)
{
    int count = 0;
    for (const char *at = told; (at = strstr(at, words)); at++)
        count++;
    return count;
}

static void a_device_is_set_up_once_whether_it_is_quick_or_slow(void **state)
{
    (void)state;
    for (int delay_ms = 0; delay_ms <= 500; delay_ms += 500) {
        meet((struct device){.delay_ms = delay_ms}, 115200, false);
        assert_string_equal(sent, delay_ms ? GO_TO_CONFIG GO_TO_CONFIG SET_UP : SET_UP);
        assert_string_equal(told, "device 037003F8 is measuring at 100 Hz\n");
    }
    meet((struct device){.ignores_questions = true}, 115200, false);
    assert_string_equal(sent, SET_UP);
    assert_string_equal(told, "it is measuring at 100 Hz\n");
}

static void a_reboot_or_a_silence_starts_it_again(void **state)
{
    (void)state;
    meet((struct device){0}, 115200, false);
    sent[0] = '\0';
    device.measuring = false;
    device_sends(XBUS_WAKE_UP, "", 0);
    pass_ms(1000);
    assert_string_equal(sent, "FAFF3F00C2" SET_UP);
    device.unplugged = true;
    device.requests[0x30] = 0;
    pass_ms(11500);
    assert_in_range(device.requests[0x30], 49, 51);
    device.unplugged = false;
    pass_ms(1000);
    assert_int_equal(times_told("measuring at 100 Hz"), 3);
}

static void a_device_that_cannot_hear_is_used_as_it_is(void **state)
{
    (void)state;
    meet((struct device){.deaf = true, .measuring = true}, 115200, false);
    assert_in_range(device.requests[0x30], 5, 200);
    assert_int_equal(times_told("does not answer; using the output"), 1);
    assert_int_equal(times_told("measuring at 50 Hz"), 1);
}

static void a_call_finds_the_gap_on_a_half_duplex_line(void **state)
{
    (void)state;
    meet((struct device){.half_duplex = true, .measuring = true}, 115200, false);
    assert_string_equal(told, "device 037003F8 is measuring at 100 Hz\n");
}

static void a_refusal_is_not_argued_with_and_the_true_rate_is_told(void **state)
{
    (void)state;
    meet((struct device){.refuses_list = 0x21}, 115200, false);
    assert_int_equal(device.requests[0xC0], 2); /* with the quaternion, and without */
    assert_string_equal(told, "it refuses the output list with error 21: a parameter is out of range\n"
                              "device 037003F8 is measuring at 50 Hz, though 100 Hz was asked for\n");
}

static void the_third_generation_is_named_once_and_left_alone(void **state)
{
    (void)state;
    meet((struct device){.third_generation = true, .product = "MTi-28A53G35", .measuring = true}, 115200,
         false);
    assert_true(handshake_is_unsupported(&handshake));
    assert_int_equal(times_told("third-generation MTi or MTi-G, which is not supported"), 1);
    assert_int_equal(times_told("measuring") + device.requests[0xC0], 1);
    meet((struct device){.third_generation = true, .measuring = true}, 115200, true);
    assert_int_equal(times_told("third-generation MTi has no other and is not supported"), 1);
}

static void text_is_switched_off_or_else_named(void **state)
{
    (void)state;
    meet((struct device){.text = true, .measuring = true}, 115200, false);
    assert_string_equal(told, "device 037003F8 is measuring at 100 Hz\n");
    meet((struct device){.text = true, .measuring = true, .product = "MTi-630-8A1G6"}, 115200, false);
    assert_int_equal(device.requests[0x8E], 0);
    assert_int_equal(device.requests[0xC0], 1);
    assert_int_equal(times_told("NMEA") + times_told("measuring"), 1);
    meet((struct device){.text = true, .measuring = true}, 115200, true);
    assert_int_equal(times_told("(NMEA), which pillion cannot read; turn imu.listen_only off"), 1);
}

static void a_plain_imu_is_not_asked_for_a_quaternion(void **state)
{
    (void)state;
    const char *const products[] = {"MTi-1-8A7G6", "MTi-10-2A8G4", "MTi-100-2A8G4", "MTi-610-8A1G6",
                                    "S1M43A"};
    for (int i = 0; i < COUNT_OF(products); i++) {
        meet((struct device){.plain_imu = true, .product = products[i]}, 115200, false);
        assert_int_equal(device.requests[0xC0], products[i][0] == 'M' ? 1 : 2);
        assert_string_equal(told, "device 037003F8 is measuring at 100 Hz\n");
    }
}

static void an_orientation_against_tilted_axes_is_not_asked_for(void **state)
{
    (void)state;
    meet((struct device){.rot_local_x = 1}, 115200, false); /* z down, which the samples show */
    assert_string_equal(sent, SET_UP);
    meet((struct device){.rot_local_x = sin(radians(10))}, 115200, false);
    assert_non_null(strstr(sent, "1060FFFF40200064"));
    assert_int_equal(times_told("RotLocal"), 1);
}

static void the_rate_fits_the_link_and_every_model(void **state)
{
    (void)state;
    const int rates[][2] = {{0, 100}, {4000000, 100}, {57600, 50}, {38400, 25}, {19200, 20}, {9600, 10}};
    for (int i = 0; i < COUNT_OF(rates); i++) {
        meet((struct device){0}, rates[i][0], false);
        assert_int_equal(device.rate_hz, rates[i][1]);
        assert_int_equal(times_told("all that imu.baud carries"), rates[i][1] < 100);
    }
}

static void a_long_id_and_the_devices_troubles_are_told(void **state)
{
    (void)state;
    meet((struct device){.long_id = true, .delay_ms = 100}, 115200, false);
    assert_int_equal(times_told("device 80005AF1 is"), 1);
    device_sends(XBUS_WARNING, "\0\0\0\x2F", 4);
    assert_int_equal(times_told("warning 2F: the temperature"), 1);
    device_sends(XBUS_WAKE_UP, "", 0);
    device.measuring = false;
    for (int i = 0; i < 20; i++) { /* in mid-request, where it is no answer */
        device_sends(XBUS_ERROR, "\x2D", 1);
        pass_ms(50);
    }
    assert_int_equal(times_told("error 2D: the supply voltage dipped"), 20);
    assert_int_equal(times_told("refuses"), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_device_is_set_up_once_whether_it_is_quick_or_slow),
        cmocka_unit_test(a_reboot_or_a_silence_starts_it_again),
        cmocka_unit_test(a_device_that_cannot_hear_is_used_as_it_is),
        cmocka_unit_test(a_call_finds_the_gap_on_a_half_duplex_line),
        cmocka_unit_test(a_refusal_is_not_argued_with_and_the_true_rate_is_told),
        cmocka_unit_test(the_third_generation_is_named_once_and_left_alone),
        cmocka_unit_test(text_is_switched_off_or_else_named),
        cmocka_unit_test(a_plain_imu_is_not_asked_for_a_quaternion),
        cmocka_unit_test(an_orientation_against_tilted_axes_is_not_asked_for),
        cmocka_unit_test(the_rate_fits_the_link_and_every_model),
        cmocka_unit_test(a_long_id_and_the_devices_troubles_are_told),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
