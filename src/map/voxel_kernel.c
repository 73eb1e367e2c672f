#include "map/voxel_kernel.h"

void KERNEL(voxel_place)(const struct voxel_frame *frame, const float *x, const float *y, const float *z,
                         int count, struct voxel_places *restrict out)
{
    const isometry t = frame->anchor_from_points;
    const struct voxel_index anchor = frame->anchor;
    for (int i = 0; i < count; i++)
        out->key[i] = voxel_key((struct voxel_index){
            anchor.x + voxel_place_along(&t, 0, x[i], y[i], z[i], &out->position[0][i], &out->offset[0][i]),
            anchor.y + voxel_place_along(&t, 1, x[i], y[i], z[i], &out->position[1][i], &out->offset[1][i]),
            anchor.z + voxel_place_along(&t, 2, x[i], y[i], z[i], &out->position[2][i], &out->offset[2][i])});
}
