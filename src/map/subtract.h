/* subtract.h: labels the points of a scan that a map explains. */
#pragma once

#include "map/voxel_kernel.h"

/* A map, laid over one scan. A point may lie base_m from an occupied sub-cell, plus per_m for each metre of
 * its range. Vertically it is half of that, so that low objects survive. Neither exceeds a sub-cell. */
struct subtraction {
    const struct voxel_table *voxels; /* borrowed; NULL explains nothing */
    struct voxel_frame frame;
    float base_m, per_m;
};

/* Gives LABEL_MAP to those that it explains, of up to VOXEL_BATCH pixels with an echo. The map must have its
 * voxels. */
KERNEL_DECLARE(void, subtract_pixels,
               (const struct subtraction *map, const int *pixels, int count, struct scan *scan));

/* The same for every point that is LABEL_NOVEL. */
KERNEL_DECLARE(void, subtract_novel, (const struct subtraction *map, struct scan *scan));
