#include "sensors/velodyne/unpack_kernel.h"

#include "base/lanes.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a range is read as the wire has it");

KERNEL_INLINE float unpack(long rings, const struct velodyne_layout *restrict layout,
                           const uint8_t *const *slots, int count, struct sweep *restrict sweep)
{
    const float unit_m = layout->range_unit_m;
    floats nearest_m = all_floats(INFINITY);
    for (long i = 0, first = (sweep->columns - count) * rings; i < count; i++, first += rings) {
        LINED uint8_t by_ring[ORDER_BYTES];
        reorder_bytes(by_ring, slots[i], &layout->order);
        memcpy(sweep->intensity + first, by_ring + VELODYNE_INTENSITIES_AT, VELODYNE_SLOTS);
        for (long ring = 0; ring < rings; ring += LANES) {
            const ints units = load_halves(by_ring + 2 * ring), silent = units == 0;
            const floats range_m = max_floats(
                to_floats(units) * unit_m + load_floats(layout->range_offset_m + ring), all_floats(0));
            fetch_ahead_at(sweep->range_m + first + ring, ring);
            store_floats(sweep->range_m + first + ring, only_floats(~silent, range_m));
            nearest_m = min_floats(nearest_m, pick_floats(silent, all_floats(INFINITY), range_m));
        }
    }
    return least_float(nearest_m);
}

float KERNEL(velodyne_unpack)(const struct velodyne_layout *layout, const uint8_t *const *slots, int count,
                              struct sweep *sweep)
{
    return KERNEL_BY_STRIDE(unpack, sweep->stride, layout, slots, count, sweep);
}
