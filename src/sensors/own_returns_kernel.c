#include "sensors/own_returns.h"

void KERNEL(own_returns)(const struct own_outline *outline, struct sweep *sweep, int first_pixel)
{
    const struct own_outline o = *outline;
    for (int i = first_pixel, end = sweep_pixels(sweep); i < end; i++) {
        const float x = sweep->x[i], y = sweep->y[i], z = sweep->z[i], range = sweep->range_m[i];
        const float ahead = o.ahead[0] * x + o.ahead[1] * y + o.ahead[2] * z + o.ahead[3];
        const float left = o.left[0] * x + o.left[1] * y + o.left[2] * z + o.left[3];
        const int inside = (range > 0) & (fabsf(ahead) <= o.half_length_m) & (fabsf(left) <= o.half_width_m);
        sweep->range_m[i] = inside ? SWEEP_OWN_RANGE : range;
    }
}
