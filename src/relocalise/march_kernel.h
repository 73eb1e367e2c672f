/* march_kernel.h: steps along rays a metre at a time, and finds the voxels in which something stands. */
#pragma once

#include "base/isometry.h"
#include "map/voxel_table.h"

enum { MARCH_FIRST_M = 2, MARCH_MOST_M = 35, MARCH_RAYS = 7 };
_Static_assert(MARCH_RAYS *(MARCH_MOST_M - MARCH_FIRST_M) + KERNEL_LANES <= VOXEL_BATCH,
               "the steps make one batch");

/* From the anchor. The ray is followed for less than end_m, and than MARCH_MOST_M. */
struct march {
    vec3s from, direction;
    float end_m;
};

struct march_hit {
    int16_t ray, distance_m;
};

/* count is at most MARCH_RAYS. Writes up to VOXEL_BATCH hits, by ray and then by distance, and returns how
 * many. */
KERNEL_DECLARE(int, march_rays,
               (const struct voxel_table *voxels, struct voxel_index anchor, const struct march *rays,
                int count, struct march_hit *hits));
