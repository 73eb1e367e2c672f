#include "relocalise/march_kernel.h"

#include "base/lanes.h"

static inline ints voxels_along(const struct march *ray, int axis, floats distance_m)
{
    const floats position = ray->from.raw[axis] + ray->direction.raw[axis] * distance_m + 0.5F;
    const ints whole = to_ints(position);
    return whole + (position < to_floats(whole));
}

int KERNEL(march_rays)(const struct voxel_table *voxels, struct voxel_index anchor, const struct march *rays,
                       int count, struct march_hit *hits)
{
    LINED uint32_t keys[VOXEL_BATCH];
    LINED int32_t steps[VOXEL_BATCH], places[VOXEL_BATCH]; /* a step is its ray, above 16 bits of distance */
    int step_count = 0, hit_count = 0;
    for (int i = 0; i < count; i++) {
        const float end_m = min_float(rays[i].end_m, MARCH_MOST_M);
        for (int first_m = MARCH_FIRST_M; (float)first_m < end_m; first_m += LANES) {
            const floats distance_m = to_floats(lanes_from(first_m));
            store_ints(keys + step_count, LANES_VOXEL_KEY(voxels_along(&rays[i], 0, distance_m) + anchor.x,
                                                          voxels_along(&rays[i], 1, distance_m) + anchor.y,
                                                          voxels_along(&rays[i], 2, distance_m) + anchor.z));
            store_ints(steps + step_count, lanes_from(i << 16 | first_m));
            step_count += count_bits(bits_of(distance_m < end_m));
        }
    }
    if (step_count == 0)
        return 0;
    KERNEL(voxel_table_find_all)(voxels, keys, step_count, places);
    for (int i = 0; i < step_count; i++) {
        hits[hit_count] = (struct march_hit){(int16_t)(steps[i] >> 16), (int16_t)(steps[i] & INT16_MAX)};
        hit_count += voxels->voxels[places[i]].occupied != 0;
    }
    return hit_count;
}
