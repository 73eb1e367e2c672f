#include "map/voxel_kernel.h"

static inline int place_along(const isometry *t, int axis, float x, float y, float z, float *position,
                              float *offset)
{
    const float along = isometry_along(t, axis, x, y, z);
    const int whole = floor_int(along + 0.5F);
    *position = along;
    *offset = along - (float)whole;
    return whole;
}

void KERNEL(voxel_place)(const struct voxel_frame *frame, const float *x, const float *y, const float *z,
                         int count, struct voxel_places *restrict out)
{
    const isometry t = frame->anchor_from_points;
    const struct voxel_index anchor = frame->anchor;
    for (int i = 0; i < count; i++)
        out->key[i] = voxel_key((struct voxel_index){
            anchor.x + place_along(&t, 0, x[i], y[i], z[i], &out->position[0][i], &out->offset[0][i]),
            anchor.y + place_along(&t, 1, x[i], y[i], z[i], &out->position[1][i], &out->offset[1][i]),
            anchor.z + place_along(&t, 2, x[i], y[i], z[i], &out->position[2][i], &out->offset[2][i])});
}
