/* local_map_kernel.h: the per-point work of adding a sweep to the local map. */
#pragma once

#include "map/voxel_kernel.h"

/* Most points are on the road, and change nothing but this one cache line. */
struct local_surface {
    LINED struct voxel_moments moments;
    int until_fit; /* points; a fit is due as it comes to 0 */
    bool raised;   /* some point was not ground */
};

struct local_points {
    int count;
    LINED float x[VOXEL_BATCH], y[VOXEL_BATCH], z[VOXEL_BATCH]; /* in the scan's frame */
    uint8_t label[VOXEL_BATCH];
    uint32_t key[VOXEL_BATCH];
    int32_t sub_cell[VOXEL_BATCH]; /* the number of its voxel_bit */
    float offset[3][VOXEL_BATCH], ray[3][VOXEL_BATCH];
};

/* Fills in all that follows the labels. eye is where the LiDAR was, from the frame's anchor. */
KERNEL_DECLARE(void, local_place,
               (const struct voxel_frame *frame, const float *eye, struct local_points *points));

struct local_list {
    int count, point[VOXEL_BATCH];
};

/* Lists the points that have no place in the table yet, and those that are not ground. Strays are in neither
 * list, and lose their place. */
KERNEL_DECLARE(void, local_sort,
               (const struct local_points *points, int *places, struct local_list *absent,
                struct local_list *standing));

/* Adds each point to the surface that `places` names, unless that is negative. Appends to `due` those that
 * must be fitted again, and returns its new end. `places` is as local_sort left it. */
KERNEL_DECLARE(uint16_t *, local_shape,
               (struct local_surface * surfaces, const struct local_points *points, const int *places,
                uint16_t *due));
