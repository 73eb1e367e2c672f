/* The plain build of lanes.h. Its other builds are held to it by the kernels' tests, and by whole replays. */
#include "base/lanes.h"
#include "support/unit.h"

static void every_set_of_lanes_lists_its_members_in_order(void **state)
{
    (void)state;
    for (unsigned set = 0; set < 256; set++)
        for (unsigned lane = 0, place = 0; lane < 8; lane++)
            if (set >> lane & 1)
                assert_int_equal(lanes_members[set] >> 4 * place++ & 15, lane);
}

static void packing_keeps_the_lanes_of_a_mask(void **state)
{
    (void)state;
    const ints values = lanes_from(10);
    const unsigned odd = bits_of((values & 1) == 1);
    int32_t packed[LANES];
    pack_ints(packed, values, odd);
    assert_int_equal(count_bits(odd), LANES / 2);
    for (int i = 0; i < LANES / 2; i++)
        assert_int_equal(packed[i], 11 + 2 * i);
}

static void bytes_take_their_new_order(void **state)
{
    (void)state;
    struct byte_order order;
    uint8_t from[ORDER_BYTES], to[ORDER_BYTES];
    for (int i = 0; i < ORDER_BYTES; i++) {
        from[i] = (uint8_t)(100 + i);
        byte_order_set(&order, i, 7 * i % ORDER_BYTES);
    }
    reorder_bytes(to, from, &order);
    for (int i = 0; i < ORDER_BYTES; i++)
        assert_int_equal(to[i], 100 + 7 * i % ORDER_BYTES);
}

static void a_lined_block_is_zeroed_and_begins_on_a_cache_line(void **state)
{
    (void)state;
    for (size_t size = 1; size < 1 << 20; size *= 3) {
        uint8_t *block = lined_create(size);
        assert_true((uintptr_t)block % 64 == 0 && block[0] == 0 && block[size - 1] == 0);
        lined_destroy(block);
    }
    lined_destroy(NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_set_of_lanes_lists_its_members_in_order),
                                       cmocka_unit_test(packing_keeps_the_lanes_of_a_mask),
                                       cmocka_unit_test(bytes_take_their_new_order),
                                       cmocka_unit_test(a_lined_block_is_zeroed_and_begins_on_a_cache_line)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
