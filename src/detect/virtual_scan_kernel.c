#include "detect/virtual_scan_kernel.h"

#include "detect/fast_math.h"

void KERNEL(pack_ranges)(const float *restrict range_m, int count, uint16_t *restrict packed)
{
    for (int i = 0; i < count; i++)
        packed[i] = (uint16_t)(int)(range_m[i] < 0 ? RANGE_OWN
                                                   : min_float(range_m[i] * RANGE_UNITS_PER_M, UINT16_MAX));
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
        const float range_m = max_float(sqrtf(x * x + y * y + z * z), 0.01F);
        out->range_m[i] = range_m;
        out->azimuth_rad[i] = fast_atan2(y, x);
        out->sine_elevation[i] = z / range_m;
    }
}
