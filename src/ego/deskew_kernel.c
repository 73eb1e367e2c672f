#include "ego/trajectory.h"

void KERNEL(deskew)(const struct lidar_path *restrict path, const struct sweep *restrict sweep,
                    struct scan *restrict scan)
{
    const int stride = sweep->stride, pixels = sweep_pixels(sweep);
    for (int column = 0; column < sweep->columns; column++) {
        const isometry t = lidar_path_at(path, sweep->time_s[column] * path->steps_per_s);
        const long first = (long)column * stride;
        for (long i = first; i < first + (stride & -KERNEL_LANES); i++) {
            const float x = sweep->x[i], y = sweep->y[i], z = sweep->z[i];
            scan->x[i] = isometry_along(&t, 0, x, y, z);
            scan->y[i] = isometry_along(&t, 1, x, y, z);
            scan->z[i] = isometry_along(&t, 2, x, y, z);
        }
    }
    for (int i = 0; i < pixels; i++)
        scan->label[i] = sweep->range_m[i] > 0 ? LABEL_NOVEL : LABEL_NONE;
}
