#include "sensors/velodyne/project_kernel.h"

#include "base/lanes.h"

void KERNEL(velodyne_project)(const struct velodyne_beams *restrict beams, struct velodyne_slots slots,
                              float cosine, float sine, struct sweep *restrict sweep, int column)
{
    const long rings = sweep->stride, first = column * rings;
    const float unit_m = beams->range_unit_m;
    for (long ring = 0; ring < rings; ring += LANES) {
        ints slot = {0};
#pragma GCC unroll 8
        for (int lane = 0; lane < LANES; lane++)
            slot[lane] = (int32_t)velodyne_slot(slots, ring + lane);
        const ints units = slot & UINT16_MAX;
        const floats corrected = to_floats(units) * unit_m + load_floats(beams->range_offset_m + ring);
        const floats range = only_floats(units > 0, max_floats(corrected, all_floats(0)));
        floats along[3];
        for (int k = 0; k < 3; k++)
            along[k] =
                range * load_floats(beams->direction[k] + ring) + load_floats(beams->origin_m[k] + ring);
        fetch_ahead(sweep->range_m + first + ring), fetch_ahead(sweep->x + first + ring),
            fetch_ahead(sweep->y + first + ring), fetch_ahead(sweep->z + first + ring);
        store_floats(sweep->range_m + first + ring, range);
        store_floats(sweep->x + first + ring, along[0] * cosine - along[1] * sine);
        store_floats(sweep->y + first + ring, along[0] * sine + along[1] * cosine);
        store_floats(sweep->z + first + ring, along[2]);
        store_bytes(sweep->intensity + first + ring, slot >> 16);
    }
}
