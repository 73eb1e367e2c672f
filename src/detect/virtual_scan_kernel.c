#include "detect/virtual_scan_kernel.h"

#include "base/lanes.h"
#include "detect/fast_math.h"

#define NEAREST_M 0.01F /* a place at the lens itself has no direction */

static inline ints units_of(const float *range_m)
{
    fetch_ahead(range_m);
    const floats units = min_floats(load_floats(range_m) * (float)RANGE_UNITS_PER_M, all_floats(INT16_MAX));
    return pick_ints(units < 0, all_ints(RANGE_OWN), to_ints(units));
}

/* Returns the column after the firing's last. */
static inline int pack_firing(const struct sweep *sweep, int column, int16_t *packed)
{
    const long stride = sweep->stride;
    for (long ring = 0; ring < stride; ring += LANES)
        store_halves(packed + ring, units_of(sweep->range_m + column * stride + ring));
    while (++column < sweep->columns && holds_second_echoes(sweep, column)) {
        for (long ring = 0; ring < stride; ring += LANES) {
            const ints first = load_halves(packed + ring),
                       second = units_of(sweep->range_m + column * stride + ring);
            store_halves(packed + ring,
                         pick_ints((second != 0) & ((first == 0) | (second < first)), second, first));
        }
    }
    return column;
}

/* Three of these transpose the block. */
static inline void interleave(eight_ranges *block)
{
    eight_ranges was[8];
    memcpy(was, block, sizeof was);
    for (int i = 0; i < 4; i++) {
        block[2 * i] = __builtin_shufflevector(was[i], was[i + 4], 0, 8, 1, 9, 2, 10, 3, 11);
        block[2 * i + 1] = __builtin_shufflevector(was[i], was[i + 4], 4, 12, 5, 13, 6, 14, 7, 15);
    }
}

void KERNEL(pack_ranges)(const struct sweep *sweep, int pitch, int16_t *restrict rows)
{
    int16_t firings[8][SWEEP_MAX_RINGS] = {{0}};
    for (int column = 0; column < sweep->columns; rows += 8) {
        for (int i = 0; i < 8 && column < sweep->columns; i++)
            column = pack_firing(sweep, column, firings[i]);
        for (long ring = 0; ring < sweep->stride; ring += 8) {
            eight_ranges block[8];
            for (int i = 0; i < 8; i++)
                block[i] = *(eight_ranges *)&firings[i][ring];
            interleave(block), interleave(block), interleave(block);
            for (int i = 0; i < 8; i++) {
                __builtin_prefetch(&rows[(ring + i) * pitch + 64]);
                *(eight_ranges *)&rows[(ring + i) * pitch] = block[i];
            }
        }
    }
}

void KERNEL(probe_azimuths)(const struct probe_points *points, int count, const isometry *transform,
                            float *restrict azimuth_rad)
{
    const isometry t = *transform;
    for (int i = 0; i < count; i++) {
        const float x = points->x[i], y = points->y[i], z = points->z[i];
        azimuth_rad[i] = fast_atan2(isometry_along(&t, 1, x, y, z), isometry_along(&t, 0, x, y, z));
    }
}

void KERNEL(probe_to_polar)(const struct probe_points *points, int count,
                            struct probe_directions *restrict out)
{
    for (int i = 0; i < count; i++) {
        const float x = points->x[i], y = points->y[i], z = points->z[i];
        const float range_m = max_float(sqrtf(x * x + y * y + z * z), NEAREST_M);
        out->range_m[i] = range_m;
        out->azimuth_rad[i] = fast_atan2(y, x);
        out->sine_elevation[i] = z / range_m;
    }
}
