/* voxel_fit_kernel.h: turns the shapes of several voxels into what matching needs. */
#pragma once

#include "base/kernel.h"
#include "map/voxel.h"

/* A voxel in each lane. The kernel writes the last field. */
struct voxel_fits {
    float count[KERNEL_LANES], mean[3][KERNEL_LANES], covariance[6][KERNEL_LANES];
    float ray[3][KERNEL_LANES];
    int32_t surface[3][KERNEL_LANES];
};

KERNEL_DECLARE(void, voxel_fit_lanes, (struct voxel_fits * fits));

static inline void voxel_fits_put(struct voxel_fits *fits, int lane, const struct voxel_shape *shape)
{
    fits->count[lane] = shape->count;
    for (int i = 0; i < 3; i++)
        fits->mean[i][lane] = shape->mean[i], fits->ray[i][lane] = shape->ray[i];
    for (int i = 0; i < 6; i++)
        fits->covariance[i][lane] = shape->covariance[i];
}

static inline void voxel_fits_get(const struct voxel_fits *fits, int lane, struct voxel *voxel)
{
    for (int i = 0; i < 3; i++)
        voxel->surface[i] = fits->surface[i][lane];
}
