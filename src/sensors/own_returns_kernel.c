#include "base/lanes.h"
#include "sensors/own_returns.h"

void KERNEL(own_returns)(const struct own_outline *outline, struct sweep *sweep, int first_pixel,
                         float reach_m)
{
    const struct lanes_isometry t = lanes_isometry_of(&outline->middle_from_lidar);
    for (long i = first_pixel, end = sweep_pixels(sweep); i < end; i += LANES) {
        const floats range_m = load_floats(sweep->range_m + i);
        const ints near = (range_m > 0) & (range_m < reach_m);
        if (!bits_of(near))
            continue;
        const floats x = load_floats(sweep->x + i), y = load_floats(sweep->y + i),
                     z = load_floats(sweep->z + i);
        const ints inside = near & (abs_floats(lanes_along(&t, 0, x, y, z)) <= outline->half_length_m) &
                            (abs_floats(lanes_along(&t, 1, x, y, z)) <= outline->half_width_m);
        store_floats(sweep->range_m + i, pick_floats(inside, all_floats(SWEEP_OWN_RANGE), range_m));
    }
}
