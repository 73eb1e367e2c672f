#include "sensors/velodyne/project_kernel.h"

enum { RINGS_AT_ONCE = 16 };

void KERNEL(velodyne_project)(const struct velodyne_beams *restrict beams, const uint32_t *restrict slots,
                              float cosine, float sine, struct sweep *restrict sweep, int column)
{
    const int rings = sweep->stride, first = column * rings;
    for (int base = 0; base < rings; base += RINGS_AT_ONCE) {
#pragma GCC unroll 1
        for (int i = 0; i < RINGS_AT_ONCE; i++) {
            const int ring = base + i;
            const float measured = (float)(int32_t)(slots[ring] & UINT16_MAX) * beams->range_unit_m;
            const float corrected = max_float(measured + beams->range_offset_m[ring], 0);
            const float range = measured > 0 ? corrected : 0;
            const float ahead = range * beams->direction[0][ring] + beams->origin_m[0][ring];
            const float left = range * beams->direction[1][ring] + beams->origin_m[1][ring];
            sweep->range_m[first + ring] = range;
            sweep->x[first + ring] = ahead * cosine - left * sine;
            sweep->y[first + ring] = ahead * sine + left * cosine;
            sweep->z[first + ring] = range * beams->direction[2][ring] + beams->origin_m[2][ring];
        }
        /* Bytes in the loop above would halve the width of its vectors. */
#pragma GCC unroll 1
        for (int i = 0; i < RINGS_AT_ONCE; i++)
            sweep->intensity[first + base + i] = (uint8_t)(slots[base + i] >> 16);
    }
}
