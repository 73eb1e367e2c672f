/* unpack_kernel.h: the wire's slots, as columns of ranges and intensities in the order of the rings. */
#pragma once

#include "base/kernel.h"
#include "base/sweep.h"
#include "sensors/velodyne/model.h"

/* Where the intensities begin, after the ranges, once a column's bytes are in the order of the rings. */
enum { VELODYNE_INTENSITIES_AT = 2 * VELODYNE_SLOTS };

struct velodyne_layout {
    struct byte_order order;
    float range_offset_m[VELODYNE_SLOTS]; /* by ring */
    float range_unit_m;
};

/* Writes the pixels of the sweep's last `count` columns, and returns the range of their nearest echo.
 * ORDER_BYTES are read from each of `slots`, however few rings there are. */
KERNEL_DECLARE(float, velodyne_unpack,
               (const struct velodyne_layout *layout, const uint8_t *const *slots, int count,
                struct sweep *sweep));
