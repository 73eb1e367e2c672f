#include "base/lanes/sweep.h"
#include "ego/trajectory.h"

enum { RUN_COLUMNS = 32 };

/* The poses of some columns that lie between the same two knots, by axis and then as in lanes_isometry. */
struct run {
    int count;
    LINED float m[3][4][RUN_COLUMNS];
};

/* As lidar_path_at, for the columns from `first` on. With beams, each is the pose of the rotor instead of the
 * LiDAR's. */
static void find_poses(const struct lidar_path *restrict path, const struct sweep *restrict sweep, int first,
                       struct run *restrict run)
{
    const float *time_s = sweep->time_s + first;
    const int before = knot_before(time_s[0] * path->steps_per_s);
    int count = min_int(sweep->columns - first, RUN_COLUMNS);
    while (knot_before(time_s[count - 1] * path->steps_per_s) != before)
        count--;
    run->count = count;
    const isometry a = path->knots[before], b = path->knots[before + 1];
    for (int axis = 0; axis < 3; axis++) {
        float(*m)[RUN_COLUMNS] = run->m[axis];
        for (int i = 0; i < count; i++) {
            const float share = time_s[i] * path->steps_per_s - (float)before;
            for (int k = 0; k < 4; k++)
                m[k][i] = a.raw[k][axis] + share * (b.raw[k][axis] - a.raw[k][axis]);
        }
        for (int i = 0; i < (sweep->by_beams ? count : 0); i++) {
            const float x = m[0][i], y = m[1][i], *rotor = sweep->rotor[first + i];
            m[0][i] = x * rotor[0] + y * rotor[1], m[1][i] = y * rotor[0] - x * rotor[1];
        }
    }
}

KERNEL_INLINE void place_run(long stride, bool by_beams, const struct run *restrict run, long first_column,
                             const struct sweep *restrict sweep, struct scan *restrict scan)
{
    _Static_assert(LABEL_NONE == 0, "a mask clears the label");
    for (long n = 0, first = first_column * stride; n < run->count; n++, first += stride) {
        struct lanes_isometry t;
        for (int axis = 0; axis < 3; axis++)
            for (int k = 0; k < 4; k++)
                t.m[axis][k] = all_floats(run->m[axis][k][n]);
        for (long ring = 0; ring < stride; ring += LANES) {
            const long i = first + ring;
            const floats range_m = load_floats(sweep->range_m + i);
            const struct lanes_point p = by_beams ? lanes_along_beams(&sweep->beams, ring, range_m)
                                                  : lanes_sweep_point(sweep, first_column + n, ring);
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
    struct run run;
    for (int column = 0; column < sweep->columns; column += run.count) {
        find_poses(path, sweep, column, &run);
        if (sweep->by_beams)
            KERNEL_BY_STRIDE(place_run, sweep->stride, true, &run, column, sweep, scan);
        else
            place_run(sweep->stride, false, &run, column, sweep, scan);
    }
}
