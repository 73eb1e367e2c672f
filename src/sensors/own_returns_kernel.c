#include "sensors/own_returns.h"

void KERNEL(own_returns)(const struct own_outline *outline, struct sweep *sweep, int first_pixel)
{
    const struct own_outline o = *outline;
    for (int i = first_pixel, end = sweep_pixels(sweep); i < end; i++) {
        const float x = sweep->x[i], y = sweep->y[i], z = sweep->z[i], range = sweep->range_m[i];
        const float ahead = isometry_along(&o.middle_from_lidar, 0, x, y, z);
        const float left = isometry_along(&o.middle_from_lidar, 1, x, y, z);
        const int inside = (range > 0) & (fabsf(ahead) <= o.half_length_m) & (fabsf(left) <= o.half_width_m);
        sweep->range_m[i] = inside ? SWEEP_OWN_RANGE : range;
    }
}
