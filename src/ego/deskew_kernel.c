#include "base/lanes.h"
#include "ego/trajectory.h"

/* As lidar_path_at. */
static inline struct lanes_isometry pose_at(const struct lidar_path *path, float step)
{
    const int before = clamp_int((int)step, 0, TRAJECTORY_STEPS - 1);
    const four *a = (const four *)&path->knots[before], *b = (const four *)&path->knots[before + 1];
    struct lanes_isometry t;
    for (int column = 0; column < 4; column++) {
        const four between = a[column] + (step - (float)before) * (b[column] - a[column]);
        for (int axis = 0; axis < 3; axis++)
            t.m[axis][column] = all_floats(between[axis]);
    }
    return t;
}

void KERNEL(deskew)(const struct lidar_path *restrict path, const struct sweep *restrict sweep,
                    struct scan *restrict scan)
{
    _Static_assert(LABEL_NONE == 0, "a mask clears the label");
    const long stride = sweep->stride;
    for (long column = 0, i = 0; column < sweep->columns; column++) {
        const struct lanes_isometry t = pose_at(path, sweep->time_s[column] * path->steps_per_s);
        for (const long end = i + stride; i < end; i += LANES) {
            const floats x = load_floats(sweep->x + i), y = load_floats(sweep->y + i),
                         z = load_floats(sweep->z + i);
            fetch_ahead(sweep->x + i), fetch_ahead(sweep->y + i), fetch_ahead(sweep->z + i),
                fetch_ahead(scan->x + i), fetch_ahead(scan->y + i), fetch_ahead(scan->z + i);
            fetch_ahead(sweep->range_m + i);
            store_bytes(scan->label + i, (load_floats(sweep->range_m + i) > 0) & LABEL_NOVEL);
            store_floats(scan->x + i, lanes_along(&t, 0, x, y, z));
            store_floats(scan->y + i, lanes_along(&t, 1, x, y, z));
            store_floats(scan->z + i, lanes_along(&t, 2, x, y, z));
        }
    }
}
