#include "base/lanes/sweep.h"
#include "sensors/own_returns.h"

void KERNEL(own_returns)(const struct own_outline *outline, struct sweep *sweep, int first_column,
                         float reach_m)
{
    const struct lanes_isometry t = lanes_isometry_of(&outline->middle_from_lidar);
    for (long column = first_column, stride = sweep->stride; column < sweep->columns; column++) {
        for (long ring = 0; ring < stride; ring += LANES) {
            float *ranges_m = sweep->range_m + column * stride + ring;
            const floats range_m = load_floats(ranges_m);
            const ints near = (range_m > 0) & (range_m < reach_m);
            if (!bits_of(near))
                continue;
            const struct lanes_point p = lanes_sweep_point(sweep, column, ring);
            const ints inside = near &
                                (abs_floats(lanes_along(&t, 0, p.x, p.y, p.z)) <= outline->half_length_m) &
                                (abs_floats(lanes_along(&t, 1, p.x, p.y, p.z)) <= outline->half_width_m);
            store_floats(ranges_m, pick_floats(inside, -range_m, range_m));
        }
    }
}
