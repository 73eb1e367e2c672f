#include "map/local_map_kernel.h"

#include "base/lanes.h"

void KERNEL(local_place)(const struct voxel_frame *frame, const float *eye,
                         struct local_points *restrict points)
{
    const isometry t = frame->anchor_from_points;
    const struct voxel_index anchor = frame->anchor;
    const float from[3] = {eye[0], eye[1], eye[2]};
    for (int i = 0, count = points->count; i < count; i++) {
        float at[3], offset[3], ray[3];
        int whole[3];
        for (int k = 0; k < 3; k++) {
            whole[k] = voxel_place_along(&t, k, points->x[i], points->y[i], points->z[i], &at[k], &offset[k]);
            ray[k] = at[k] - from[k];
        }
        const float share = 1 / sqrtf(ray[0] * ray[0] + ray[1] * ray[1] + ray[2] * ray[2] + 1e-6F);
        for (int k = 0; k < 3; k++)
            points->offset[k][i] = offset[k], points->ray[k][i] = ray[k] * share;
        points->key[i] =
            voxel_key((struct voxel_index){anchor.x + whole[0], anchor.y + whole[1], anchor.z + whole[2]});
        points->sub_cell[i] = voxel_sub_cell(offset[0], offset[1], offset[2]);
    }
}

void KERNEL(local_sort)(const struct local_points *points, int *places, struct local_list *restrict absent,
                        struct local_list *restrict standing)
{
    absent->count = standing->count = 0;
    for (int i = 0; i < points->count; i += LANES) {
        const ints label = load_bytes(points->label + i), place = load_ints(places + i);
        const ints wanted = (label != LABEL_STRAY) & (lanes_from(i) < points->count);
        const unsigned is_absent = bits_of(wanted & (place < 0)),
                       stands = bits_of(wanted & (label != LABEL_GROUND));
        store_ints(places + i, place | ~wanted);
        pack_ints(absent->point + absent->count, lanes_from(i), is_absent);
        pack_ints(standing->point + standing->count, lanes_from(i), stands);
        absent->count += count_bits(is_absent);
        standing->count += count_bits(stands);
    }
}

uint16_t *KERNEL(local_shape)(struct local_surface *restrict surfaces,
                              const struct local_points *restrict points, const int *restrict places,
                              uint16_t *restrict due)
{
    _Static_assert(offsetof(struct voxel_moments, rays) == 10 * sizeof(float),
                   "the sums lie as they are added");
    int32_t until_fit[VOXEL_BATCH] = {0};
    for (long i = 0, count = points->count; i < count; i++) {
        if (places[i] < 0)
            continue;
        struct local_surface *surface = &surfaces[places[i]];
        four *sums = (four *)&surface->moments;
        const four p = {1, points->offset[0][i], points->offset[1][i], points->offset[2][i]};
        four rest = __builtin_shufflevector(p, p, 2, 3, 0, 0) * __builtin_shufflevector(p, p, 3, 3, 0, 0);
        rest[2] = points->ray[0][i], rest[3] = points->ray[1][i];
        sums[0] += p;
        sums[1] += __builtin_shufflevector(p, p, 1, 1, 1, 2) * __builtin_shufflevector(p, p, 1, 2, 3, 2);
        sums[2] += rest;
        surface->moments.rays[2] += points->ray[2][i];
        until_fit[i] = --surface->until_fit;
    }
    for (int i = 0; i < points->count; i += LANES)
        for (unsigned ripe = bits_of((load_ints(until_fit + i) | load_ints(places + i) >> 31) == 0); ripe;
             ripe &= ripe - 1)
            *due++ = (uint16_t)places[i + __builtin_ctz(ripe)];
    return due;
}
