#include "base/lanes/sweep.h"
#include "ego/trajectory.h"

/* As lidar_path_at. With a rotor, it is the pose of that instead of the LiDAR's. */
KERNEL_INLINE struct lanes_isometry pose_at(const struct lidar_path *path, float step, const float *rotor)
{
    const int before = clamp_int((int)step, 0, TRAJECTORY_STEPS - 1);
    const four *a = (const four *)&path->knots[before], *b = (const four *)&path->knots[before + 1];
    four between[4];
    for (int column = 0; column < 4; column++)
        between[column] = a[column] + (step - (float)before) * (b[column] - a[column]);
    if (rotor) {
        const four x = between[0], y = between[1];
        between[0] = x * rotor[0] + y * rotor[1], between[1] = y * rotor[0] - x * rotor[1];
    }
    struct lanes_isometry t;
    for (int column = 0; column < 4; column++)
        for (int axis = 0; axis < 3; axis++)
            t.m[axis][column] = all_floats(between[column][axis]);
    return t;
}

KERNEL_INLINE void deskew(long stride, bool by_beams, const struct lidar_path *restrict path,
                          const struct sweep *restrict sweep, struct scan *restrict scan)
{
    _Static_assert(LABEL_NONE == 0, "a mask clears the label");
    for (long column = 0, first = 0, columns = sweep->columns; column < columns; column++, first += stride) {
        const struct lanes_isometry t =
            pose_at(path, sweep->time_s[column] * path->steps_per_s, by_beams ? sweep->rotor[column] : NULL);
        for (long ring = 0; ring < stride; ring += LANES) {
            const long i = first + ring;
            const floats range_m = load_floats(sweep->range_m + i);
            const struct lanes_point p = by_beams ? lanes_along_beams(&sweep->beams, ring, range_m)
                                                  : lanes_sweep_point(sweep, column, ring);
            fetch_ahead_at(sweep->range_m + i, ring), fetch_ahead_at(scan->x + i, ring);
            fetch_ahead_at(scan->y + i, ring), fetch_ahead_at(scan->z + i, ring);
            store_floats(scan->x + i, lanes_along(&t, 0, p.x, p.y, p.z));
            store_floats(scan->y + i, lanes_along(&t, 1, p.x, p.y, p.z));
            store_floats(scan->z + i, lanes_along(&t, 2, p.x, p.y, p.z));
        }
        for (long i = first; i < first + stride; i += LANES)
            store_bytes(scan->label + i, (load_floats(sweep->range_m + i) > 0) & LABEL_NOVEL);
    }
}

void KERNEL(deskew)(const struct lidar_path *path, const struct sweep *sweep, struct scan *scan)
{
    if (sweep->by_beams)
        KERNEL_BY_STRIDE(deskew, sweep->stride, true, path, sweep, scan);
    else
        deskew(sweep->stride, false, path, sweep, scan);
}
