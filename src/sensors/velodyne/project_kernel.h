/* project_kernel.h: the ranges of one firing, as points. */
#pragma once

#include "base/kernel.h"
#include "base/sweep.h"
#include "sensors/velodyne/model.h"

/* By ring, with the rotor at azimuth 0. */
struct velodyne_beams {
    float direction[3][VELODYNE_SLOTS];
    float origin_m[3][VELODYNE_SLOTS];
    float range_offset_m[VELODYNE_SLOTS];
    float range_unit_m;
};

/* Writes the pixels of one column. A slot has the wire's range in its low 16 bits and the intensity in the
 * next 8; they are by ring, and sweep->stride is 16 or 32. The rotor's azimuth is anticlockwise. */
KERNEL_DECLARE(void, velodyne_project,
               (const struct velodyne_beams *beams, const uint32_t *slots, float cosine, float sine,
                struct sweep *sweep, int column));
