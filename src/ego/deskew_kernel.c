#include "ego/trajectory.h"

void KERNEL(deskew)(const struct lidar_path *restrict path, const struct sweep *restrict sweep,
                    struct scan *restrict scan)
{
    const int stride = sweep->stride, pixels = sweep_pixels(sweep);
    for (int column = 0; column < sweep->columns; column++) {
        const struct transform t = lidar_path_at(path, sweep->time_s[column] * path->steps_per_s);
        const long first = (long)column * stride;
        for (long i = first; i < first + (stride & -KERNEL_LANES); i++) {
            const float x = sweep->x[i], y = sweep->y[i], z = sweep->z[i];
            scan->x[i] = t.m[0][0] * x + t.m[0][1] * y + t.m[0][2] * z + t.m[0][3];
            scan->y[i] = t.m[1][0] * x + t.m[1][1] * y + t.m[1][2] * z + t.m[1][3];
            scan->z[i] = t.m[2][0] * x + t.m[2][1] * y + t.m[2][2] * z + t.m[2][3];
        }
    }
    for (int i = 0; i < pixels; i++)
        scan->label[i] = sweep->range_m[i] > 0 ? LABEL_NOVEL : LABEL_NONE;
}
