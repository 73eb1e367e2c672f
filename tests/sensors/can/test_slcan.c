#include <string.h>

#include "sensors/can/slcan.h"
#include "support/unit.h"

static struct slcan_parser parser;
static struct bus_frame frames[8];

static int parse(const char *text, size_t piece)
{
    int count = 0;
    parser = (struct slcan_parser){0};
    for (size_t at = 0; at < strlen(text); at += piece) {
        const uint8_t *bytes = (const uint8_t *)text + at;
        size_t size = strnlen(text + at, piece);
        while (slcan_next(&parser, &bytes, &size, &frames[count]))
            count++;
    }
    return count;
}

static void frames_are_found_among_answers_however_the_bytes_are_cut(void **state)
{
    (void)state;
    const char *text = "AB\r\a\rV1013\rt7FF2aBCd\rz\rT1FFFFFFF80102030405060708EA5F\r\nr1204\at0010\r";
    for (size_t piece = 1; piece <= strlen(text); piece++) {
        assert_int_equal(parse(text, piece), 4);
        assert_int_equal(parser.bad_lines, 0);
        assert_true(frames[0].id == 0x7FF && frames[0].size == 2);
        assert_memory_equal(frames[0].data, "\xAB\xCD", 2);
        assert_true(frames[1].id == 0x9FFFFFFF && frames[1].size == 8);
        assert_memory_equal(frames[1].data, "\1\2\3\4\5\6\7\10", 8);
        assert_true(frames[2].id == 0x40000120 && frames[2].size == 4);
        assert_true(frames[3].id == 1 && frames[3].size == 0);
    }
}

static void a_damaged_line_gives_no_frame_and_spoils_no_other(void **state)
{
    (void)state;
    const char *text = "t1202AAB\rt1202AABBC\rt1202AAt1201BB\rt1201GG\rt8000\rT200000000\rt\r"
                       "t1209000000000000000000\rT000000018000000000000000000000000000000\rt1201AA\r";
    assert_int_equal(parse(text, 1000), 1);
    assert_int_equal(parser.bad_lines, 9);
    assert_true(frames[0].id == 0x120 && frames[0].data[0] == 0xAA);
}

static void an_adapter_is_only_ever_told_to_listen(void **state)
{
    (void)state;
    static const int bitrates[] = {125000, 250000, 500000, 1000000};
    static const char *const expected[] = {"C\rS4\rL\r", "C\rS5\rL\r", "C\rS6\rL\r", "C\rS8\rL\r"};
    for (int i = 0; i < 4; i++) {
        char commands[SLCAN_LINE_SIZE];
        assert_int_equal(slcan_listen_commands(bitrates[i], commands), 7);
        assert_string_equal(commands, expected[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frames_are_found_among_answers_however_the_bytes_are_cut),
        cmocka_unit_test(a_damaged_line_gives_no_frame_and_spoils_no_other),
        cmocka_unit_test(an_adapter_is_only_ever_told_to_listen),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
