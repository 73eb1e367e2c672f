#include <stdlib.h>
#include <string.h>

#include "sensors/xsens/mtdata.h"
#include "support/unit.h"
#include "support/wire.h"

static int count_frames(struct xbus_parser *parser, const uint8_t *bytes, size_t size, uint8_t message)
{
    int count = 0;
    for (struct xbus_frame frame; xbus_next(parser, &bytes, &size, &frame);)
        count += frame.message == message;
    return count;
}

static void frames_are_built_as_the_manual_prints_them(void **state)
{
    (void)state;
    uint8_t out[XBUS_MAX_FRAME], payload[1320] = {0x10, 0x20, 0xFF, 0xFF};
    assert_int_equal(xbus_build(XBUS_GO_TO_CONFIG, NULL, 0, out), 5);
    assert_memory_equal(out, "\xFA\xFF\x30\x00\xD1", 5);
    assert_int_equal(xbus_build(XBUS_EMTS, payload, sizeof payload, out), 1327);
    assert_memory_equal(out, "\xFA\xFF\x91\xFF\x05\x28\x10", 7);
    assert_int_equal(count_frames(&(struct xbus_parser){0}, out, 1327, XBUS_EMTS), 1);
}

static void every_frame_is_found_among_rubbish_however_reads_are_cut(void **state)
{
    (void)state;
    static uint8_t stream[200000];
    unsigned seed = 3;
    size_t size = 0;
    struct wire_items items = {0};
    wire_integer(&items, 0x1060, 0xFAFF3600, 4);
    for (int i = 0; i < 2000; i++) {
        for (int junk = rand_r(&seed) % 8; junk > 0; junk--)
            stream[size++] = (uint8_t)rand_r(&seed);
        /* A frame that lost its end. */
        size += i % 7 ? 0 : xbus_build(XBUS_MTDATA2, items.bytes, items.size, stream + size) - 6;
        size += xbus_build(XBUS_MTDATA2, items.bytes, items.size, stream + size);
    }
    for (size_t longest = 1; longest < 20000; longest *= 11) {
        struct xbus_parser parser = {0};
        int count = 0;
        for (size_t at = 0, read; at < size; at += read) {
            read = (size_t)min_int(1 + rand_r(&seed) % (int)longest, (int)(size - at));
            count += count_frames(&parser, stream + at, read, XBUS_MTDATA2);
        }
        assert_int_equal(count, 2000);
    }
}

static void a_false_length_holds_frames_back_only_briefly(void **state)
{
    (void)state;
    struct xbus_parser parser = {0};
    assert_int_equal(count_frames(&parser, (const uint8_t *)"\xFA\xFF\x55\xFF\x07\xFF\xFA\xFF\x3E\x00\xC3",
                                  11, XBUS_WAKE_UP),
                     1);
    assert_int_equal(
        count_frames(&parser, (const uint8_t *)"\xFA\xFF\x55\x70\xFA\xFF\x3E\x00\xC3", 9, XBUS_WAKE_UP), 0);
    struct xbus_frame frame;
    assert_true(xbus_drain(&parser, &frame));
    assert_int_equal(frame.message, XBUS_WAKE_UP);
}

static void any_bus_id_and_any_long_message_are_read(void **state)
{
    (void)state;
    static uint8_t payload[8000], long_frame[XBUS_MAX_FRAME];
    const uint8_t data[] = {0xFA, 0x01, 0x36, 0x05, 0x10, 0x20, 0x02, 0x00, 0x01, 0x91};
    struct xbus_parser parser = {0};
    assert_int_equal(count_frames(&parser, data + 3, sizeof data - 3, XBUS_MTDATA2), 0);
    assert_int_equal(count_frames(&parser, data, sizeof data, XBUS_MTDATA2), 1);
    assert_int_equal(count_frames(&parser, (const uint8_t *)"\xFA\x01\x11\x00\xEE", 5, 0x11), 1);
    memcpy(payload + 100, data, sizeof data);
    assert_int_equal(
        count_frames(&parser, long_frame, xbus_build(0x63, payload, sizeof payload, long_frame), 0x63), 1);
    assert_int_equal(parser.frames, 3);
    assert_int_equal(parser.skipped_bytes, 7);
}

static bool parse(uint16_t id, const double *values, int count, struct mtdata *data)
{
    struct wire_items items = {0};
    wire_integer(&items, 0x7777, 1, 3);
    wire_reals(&items, id, values, count);
    return mtdata_parse(items.bytes, items.size, data);
}

static void all_four_precisions_give_the_value(void **state)
{
    (void)state;
    for (uint16_t precision = 0; precision < 4; precision++) {
        struct mtdata data;
        assert_true(parse(0x4020 | precision, (const double[]){-9.8125, 0.3, 150.75}, 3, &data));
        assert_int_equal(data.items, MTDATA_ACCELERATION);
        assert_near(vec3_norm(vec3_sub(data.acceleration_mps2, (struct vec3){-9.8125, 0.3, 150.75})), 0,
                    1e-6);
    }
}

/* The sensor's x points north and its z up. */
static void every_form_of_attitude_is_turned_to_east_north_up(void **state)
{
    (void)state;
    const struct {
        uint16_t id;
        int count;
        double values[9];
    } forms[] = {
        {0x2010, 4, {M_SQRT1_2, 0, 0, M_SQRT1_2}},
        {0x2020, 9, {0, 1, 0, -1, 0, 0, 0, 0, 1}},
        {0x2030, 3, {0, 0, 90}},
        {0x2018, 4, {1, 0, 0, 0}},
        {0x2014, 4, {0, 1, 0, 0}},
        {0x2034, 3, {180, 0, 0}},
    };
    struct mtdata data;
    for (int i = 0; i < COUNT_OF(forms); i++) {
        assert_true(parse(forms[i].id, forms[i].values, forms[i].count, &data));
        assert_near(quat_rotate(data.earth_from_sensor, (struct vec3){1, 0, 0}).y, 1, 1e-6);
        assert_near(quat_rotate(data.earth_from_sensor, (struct vec3){0, 0, 1}).z, 1, 1e-6);
    }
    assert_true(parse(0x8024, (const double[]){1, 2, 3}, 3, &data));
    assert_true(data.rate_radps.x == 1 && data.rate_radps.z == 3);
}

static void impossible_items_are_refused(void **state)
{
    (void)state;
    struct mtdata data;
    assert_false(parse(0x4020, (const double[]){0, NAN, 0}, 3, &data));
    assert_false(parse(0x8023, (const double[]){0, INFINITY, 0}, 3, &data));
    assert_false(parse(0x4020, (const double[]){0, 0}, 2, &data));
    assert_false(parse(0x2010, (const double[]){0.5, 0, 0, 0}, 4, &data));
    assert_false(parse(0x2020, (const double[]){1, 0, 0, 0, 1, 0, 0, 0, -1}, 9, &data));
    assert_false(mtdata_parse((const uint8_t *)"\x10\x60\x04\x00", 4, &data));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frames_are_built_as_the_manual_prints_them),
        cmocka_unit_test(every_frame_is_found_among_rubbish_however_reads_are_cut),
        cmocka_unit_test(a_false_length_holds_frames_back_only_briefly),
        cmocka_unit_test(any_bus_id_and_any_long_message_are_read),
        cmocka_unit_test(all_four_precisions_give_the_value),
        cmocka_unit_test(every_form_of_attitude_is_turned_to_east_north_up),
        cmocka_unit_test(impossible_items_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
