/* The expected values are worked out by hand. tests/scenarios/test_can.py compares with another decoder. */
#include "support/unit.h"

#include <string.h>

#include "base/units.h"
#include "config/speed_unit.h"
#include "sensors/can/dbc.h"

static const char untidy[] = "NS_ :\n\tSG_MUL_VAL_\n\tSIG_VALTYPE_\n"
                             "BO_ 3221225472 VECTOR__INDEPENDENT_SIG_MSG: 0 Vector__XXX\n"
                             " SG_ Little : 0|8@1+ (1,0) [0|0] \"\" Vector__XXX\n"
                             "BO_ 100 Plain: 8 X\n"
                             " SG_ Little : 4|12@1+ (0.5,-10) [0|7] \"\" X\n"
                             " SG_ Big:19|10@0-( 1E-1 , +0 )[0|0]\"km / h\" X\n"
                             " SG_ Broken : 4|12@1+ (0,5,0) [0|7] \"\" X\n"
                             " SG_ Beyond : 505|8@1+ (1,0) [0|7] \"\" X\n"
                             " SG_ Twice : 0|1@1+ (1,0) [0|1] \"\xB0\" X\n"
                             " SG_ Single : 32|32@1- (2,0) [0|0] \"\" X\n"
                             "CM_ BO_ 100 \"A 17\" wheel\";\n"
                             "CM_ SG_ 100 Big \"was\n"
                             "BO_ 7 Old: 8 X\n"
                             " SG_ Big : 0|8@1+ (1,0) [0|0] \\\"\\\" X\";\n"
                             "BO_ 2147483748 Flagged : 8 X\n"
                             " SG_ Twice : 0|8@1+ (1,0) [0|1] \"\" X\n"
                             " SG_ Whole : 0|64@1- (1,0) [0|1] \"\" X\n"
                             "BO_ 419361024 Unflagged: 8 X\n"
                             " SG_ Page m : 0|2@1+ (1,0) [0|3] \"\" X\n"
                             " SG_ OnPage2 m2 : 8|8@1+ (1,0) [0|0] \"\" X\n"
                             " SG_ Cut_0000 : 16|8@1+ (1,0) [0|0] \"\" X\n"
                             "BO_ 300 Nested: 8 X\n"
                             " SG_ Outer M : 0|4@1+ (1,0) [0|0] \"\" X\n"
                             " SG_ Inner m1M : 4|4@1+ (1,0) [0|0] \"\" X\n"
                             " SG_ Ranged m1 : 8|8@1+ (1,0) [0|0] \"\" X\n"
                             " SG_ Deep m0 : 16|8@1+ (1,0) [0|0] \"\" X\n"
                             "BA_ \"SystemSignalLongSymbol\" SG_ 419361024 Cut_0000 \"A_Long_Signal\";\n"
                             "BA_ \"SystemMessageLongSymbol\" BO_ 419361024 \"A_Long_Message\";\n"
                             "SIG_VALTYPE_ 100 Single : 1;\n"
                             "SG_MUL_VAL_ 300 Ranged Outer 1-1, 5-7;\n"
                             "SG_MUL_VAL_ 300 Deep Inner 0-0;";

/* NAN if the frame does not carry the signal. */
static double decode(const char *wanted, uint32_t id, const char *data, uint8_t size)
{
    struct dbc_signal found;
    struct pillion_error error = {0};
    dbc_find((struct dbc){"bike.dbc", untidy}, wanted, &found, &error);
    assert_string_equal(error.text, "");
    struct bus_frame frame = {.id = id, .size = size};
    memcpy(frame.data, data, size);
    struct can_value value;
    return can_signal_read(&found.signal, &frame, &value) ? value.value : NAN;
}

static void bits_are_read_in_both_orders_and_never_clamped(void **state)
{
    (void)state;
    assert_near(decode("Little", 100, "\x3F\x12", 2), 0x123 * 0.5 - 10, 0);
    assert_near(decode("Big", 100, "\xFF\xFF\xF1\x07", 4), 6.5, 1e-12);
    assert_near(decode("Big", 100, "\0\0\x0F\xF8", 4), -0.2, 1e-12);
    assert_near(decode("Single", 100, "\0\0\0\0\0\0\xC0\x3F", 8), 3, 0);
    assert_near(decode("Whole", 100 | BUS_ID_EXTENDED, "\0\0\0\0\0\0\0\x80", 8), -0x1p63, 0);
}

static void only_the_right_frame_carries_a_signal(void **state)
{
    (void)state;
    assert_true(isnan(decode("Big", 100, "\0\0\x0F", 3)));
    for (int bit = 29; bit < 32; bit++)
        assert_true(isnan(decode("Little", 100 | UINT32_C(1) << bit, "\0\0", 2)));
    assert_true(isnan(decode("Flagged.Twice", 100, "\x05", 1)));
    assert_near(decode("Flagged.Twice", 0x80000064, "\x05", 1), 5, 0);
    assert_near(decode("OnPage2", 0x98FEF100, "\xFE\x09", 2), 9, 0);
    assert_true(isnan(decode("OnPage2", 0x98FEF100, "\x01\x09", 2)));
    assert_near(decode("Ranged", 300, "\x06\x09", 2), 9, 0);
    assert_true(isnan(decode("Ranged", 300, "\x04\x09", 2)));
    assert_near(decode("A_Long_Message.A_Long_Signal", 0x98FEF100, "\0\0\x07", 3), 7, 0);
}

static void what_cannot_be_used_is_named_with_its_place(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"Twice",
         "bike.dbc:18: Twice is in Flagged, and also in Plain (line 11); name one as Message.Signal"},
        {"Broken", "bike.dbc:9: Broken cannot be read"},
        {"Beyond", "bike.dbc:10: Beyond must have 1 to 64 bits"},
        {"Deep", "bike.dbc:28: Deep is multiplexed by nested switches"},
        {"onpage2", "no signal onpage2; the nearest is OnPage2"},
        {"Old.Big", "the nearest is Plain.Big"},
    };
    struct dbc_signal found;
    struct pillion_error error;
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_false(dbc_find((struct dbc){"bike.dbc", untidy}, cases[i][0], &found, &error));
        if (!strstr(error.text, cases[i][1]))
            fail_msg("%s", error.text);
    }
    assert_false(dbc_find((struct dbc){"bike.dbc", "<html>\n"}, "Speed", &found, &error));
    assert_non_null(strstr(error.text, "is this a DBC file?"));
}

static void units_are_known_as_people_spell_them(void **state)
{
    (void)state;
    const char *const kph[] = {"km/h",  "kph",   "KPH", "km / h", "km^h", "Unit_KiloMeterPerHour",
                               "Km/hr", "[km/h]"};
    for (int i = 0; i < COUNT_OF(kph); i++)
        assert_near(36 * speed_unit_mps(kph[i]), 10, 1e-12);
    assert_near(speed_unit_mps("MPH"), 1609.344 / 3600, 1e-12);
    assert_true(speed_unit_mps("m/s") == 1 && speed_unit_mps("Unit_MeterPerSecon") == 1);
    const char *const none[] = {"",     " ",     "/",    "kph/mph", "ms",
                                "m/s2", "m/s^2", "m/s?", "rpm",     "Unit_KiloMeter"};
    for (int i = 0; i < COUNT_OF(none); i++)
        assert_true(speed_unit_mps(none[i]) == 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bits_are_read_in_both_orders_and_never_clamped),
        cmocka_unit_test(only_the_right_frame_carries_a_signal),
        cmocka_unit_test(what_cannot_be_used_is_named_with_its_place),
        cmocka_unit_test(units_are_known_as_people_spell_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
