#include "base/lanes.h"
#include "ego/trajectory.h"

void KERNEL(deskew)(const struct lidar_path *restrict path, const struct sweep *restrict sweep,
                    struct scan *restrict scan)
{
    const long stride = sweep->stride;
    for (long column = 0, i = 0; column < sweep->columns; column++) {
        const isometry pose = lidar_path_at(path, sweep->time_s[column] * path->steps_per_s);
        const struct lanes_isometry t = lanes_isometry_of(&pose);
        for (const long end = i + stride; i < end; i += LANES) {
            const floats x = load_floats(sweep->x + i), y = load_floats(sweep->y + i),
                         z = load_floats(sweep->z + i);
            store_floats(scan->x + i, lanes_along(&t, 0, x, y, z));
            store_floats(scan->y + i, lanes_along(&t, 1, x, y, z));
            store_floats(scan->z + i, lanes_along(&t, 2, x, y, z));
        }
    }
    for (int i = 0, pixels = sweep_pixels(sweep); i < pixels; i++)
        scan->label[i] = sweep->range_m[i] > 0 ? LABEL_NOVEL : LABEL_NONE;
}
