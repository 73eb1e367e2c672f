/* The bytes expected from the host are those of Xsens' protocol manual. */
#include "support/unit.h"

#include <stdio.h>
#include <string.h>

#include "base/units.h"
#include "host/handshake.h"

#define GO_TO_CONFIG "FAFF3000D1"
#define ASK_ID "FAFF000001"
#define OUTPUT_LIST "1020FFFF1060FFFF201000644020006480200064E020FFFF"
#define GO_TO_MEASUREMENT "FAFF1000F1"

static struct handshake handshake;
static char sent[1024], told[4096];
static int64_t now_ns;

static void note_sent(void *user, const uint8_t *bytes, size_t size)
{
    (void)user;
    for (size_t i = 0; i < size; i++)
        snprintf(sent + strlen(sent), sizeof sent - strlen(sent), "%02X", bytes[i]);
}

static void note_told(void *user, const char *news)
{
    (void)user;
    snprintf(told + strlen(told), sizeof told - strlen(told), "%s\n", news);
}

static void start(int baud, bool listen_only)
{
    handshake = (struct handshake){.baud = baud, .send = listen_only ? NULL : note_sent, .tell = note_told};
    sent[0] = told[0] = '\0';
    handshake_start(&handshake, now_ns);
    handshake_advance(&handshake, now_ns);
}

static void device_sends(uint8_t message, const char *payload, size_t size)
{
    uint8_t frame[XBUS_MAX_FRAME];
    handshake_receive(&handshake, frame, xbus_build(message, (const uint8_t *)payload, size, frame), now_ns);
    handshake_advance(&handshake, now_ns);
}

/* The data frames hold a counter and nothing else. */
static void pass_ms(int ms, bool streaming)
{
    for (int i = 0; i < ms; i += 10) {
        now_ns += 10 * NS_PER_MS;
        if (streaming)
            device_sends(XBUS_MTDATA2, "\x10\x20\x02\x00\x01", 5);
        handshake_advance(&handshake, now_ns);
    }
}

static void expect_sent(const char *hex)
{
    assert_string_equal(sent, hex);
    sent[0] = '\0';
}

static void answer_everything(void)
{
    device_sends(0x31, "", 0);
    expect_sent(ASK_ID);
    device_sends(0x01, "\x03\x70\x03\xF8", 4);
    expect_sent("FAFFC018" OUTPUT_LIST "33");
    device_sends(0xC1, "\x10\x20\xFF\xFF\x10\x60\xFF\xFF", 8); /* as one real device did */
    expect_sent(GO_TO_MEASUREMENT);
    device_sends(0x11, "", 0);
}

static void an_answer_may_come_behind_data_and_errors(void **state)
{
    (void)state;
    start(115200, false);
    device_sends(XBUS_ERROR, "\x29", 1);
    pass_ms(450, true);
    expect_sent(GO_TO_CONFIG GO_TO_CONFIG GO_TO_CONFIG);
    answer_everything();
    pass_ms(5000, true);
    expect_sent("");
    const char *const news[] = {"error 29", "another output", "037003F8", "no rate of turn",
                                "no SampleTimeFine"};
    for (int i = 0; i < COUNT_OF(news); i++)
        assert_non_null(strstr(told, news[i]));
}

static void a_reboot_or_a_silence_starts_it_again(void **state)
{
    (void)state;
    start(115200, false);
    expect_sent(GO_TO_CONFIG);
    answer_everything();
    device_sends(XBUS_WAKE_UP, "", 0);
    expect_sent("FAFF3F00C2" GO_TO_CONFIG);
    answer_everything();
    pass_ms(1600, false);
    expect_sent(GO_TO_CONFIG);
    pass_ms(60000, false);
    sent[0] = '\0';
    pass_ms(200, false);
    expect_sent(GO_TO_CONFIG);
    answer_everything();
}

static void a_device_that_cannot_hear_is_used_as_it_is(void **state)
{
    (void)state;
    start(115200, false);
    pass_ms(5000, true);
    expect_sent(GO_TO_CONFIG GO_TO_CONFIG GO_TO_CONFIG GO_TO_CONFIG GO_TO_CONFIG);
    assert_non_null(strstr(told, "does not answer; using the output"));
}

static void a_refused_output_still_ends_in_measuring(void **state)
{
    (void)state;
    start(57600, false);
    device_sends(0x31, "", 0);
    pass_ms(2100, false);
    assert_non_null(strstr(sent, "201000324020003280200032")); /* 100 Hz would not fit the link */
    assert_non_null(strstr(sent, GO_TO_MEASUREMENT));
}

static void listening_only_survives_what_would_call_for_an_answer(void **state)
{
    (void)state;
    start(115200, true);
    device_sends(XBUS_WAKE_UP, "", 0);
    device_sends(XBUS_LEGACY_MTDATA, "\x01", 1);
    pass_ms(5000, false);
    assert_int_equal(handshake.step, HANDSHAKE_LISTENING);
    assert_non_null(strstr(told, "old MTData"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_answer_may_come_behind_data_and_errors),
        cmocka_unit_test(a_reboot_or_a_silence_starts_it_again),
        cmocka_unit_test(a_device_that_cannot_hear_is_used_as_it_is),
        cmocka_unit_test(a_refused_output_still_ends_in_measuring),
        cmocka_unit_test(listening_only_survives_what_would_call_for_an_answer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
