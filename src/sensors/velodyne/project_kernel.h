/* project_kernel.h: the ranges of one firing, as points. */
#pragma once

#include "base/kernel.h"
#include "base/sweep.h"
#include "sensors/bytes.h"
#include "sensors/velodyne/model.h"

/* By ring, with the rotor at azimuth 0. */
struct velodyne_beams {
    float direction[3][VELODYNE_SLOTS];
    float origin_m[3][VELODYNE_SLOTS];
    float range_offset_m[VELODYNE_SLOTS];
    float range_unit_m;
};

/* One firing's slots, as on the wire. */
struct velodyne_slots {
    const uint8_t *bytes;
    const uint8_t *at; /* by ring */
};

/* The wire's range in the low 16 bits, and the intensity in the next 8. Four bytes are read for a slot of
 * three, which is quicker; the packet's stamp follows its last slot. */
static inline uint32_t velodyne_slot(struct velodyne_slots slots, long ring)
{
    return read_le32(slots.bytes + slots.at[ring]);
}

/* Writes the pixels of one column. The rotor's azimuth is anticlockwise. */
KERNEL_DECLARE(void, velodyne_project,
               (const struct velodyne_beams *beams, struct velodyne_slots slots, float cosine, float sine,
                struct sweep *sweep, int column));
