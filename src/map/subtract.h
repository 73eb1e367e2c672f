/* subtract.h: labels the points of a scan that a map explains. */
#pragma once

#include "map/voxel_kernel.h"

/* How far a point may lie from an occupied sub-cell: base_m, plus per_m for each metre of its range.
 * Vertically it is half of that, so that low objects survive. Neither exceeds a sub-cell. */
struct subtract_tolerance {
    float base_m, per_m;
};

KERNEL_DECLARE(void, subtract_novel,
               (struct scan * scan, const struct voxel_table *voxels, const struct voxel_frame *frame,
                struct subtract_tolerance tolerance));

/* Turns LABEL_NOVEL into LABEL_MAP. */
static inline void subtract(struct scan *scan, const struct voxel_table *voxels, struct pose map_from_world,
                            struct subtract_tolerance tolerance, bool vector)
{
    const struct voxel_frame frame = voxel_frame_of_scan(scan, map_from_world);
    KERNEL_PICK(vector, subtract_novel)(scan, voxels, &frame, tolerance);
}
