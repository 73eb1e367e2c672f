/* sight.h: how far one sweep saw in each direction, kept to ask later whether it saw through a place. */
#pragma once

#include <stddef.h>

#include "base/sweep.h"

enum { SIGHT_BINS = 720, SIGHT_SLOPES = 1024, SIGHT_RANGE_M = 40 };

/* Its frame is the scan's. */
struct sight {
    int rings;
    uint8_t step[SIGHT_BINS];         /* which pose the LiDAR had when it looked that way */
    uint8_t ring_above[SIGHT_SLOPES]; /* by the tangent of elevation; 0 outside the rings */
    isometry lidar_from_scan[SCAN_STEPS + 1];
    uint16_t depth_cm[SWEEP_MAX_RINGS][SIGHT_BINS]; /* of the nearest echo; 0 where nothing is known */
};

enum sight_verdict { SIGHT_UNSURE, SIGHT_HIT, SIGHT_THROUGH };

/* The bytes in use, from the start. */
static inline size_t sight_size(int rings)
{
    return offsetof(struct sight, depth_cm) + (size_t)rings * SIGHT_BINS * sizeof(uint16_t);
}

void sight_take(struct sight *sight, const struct scan *scan);

/* Through only if every ray around the point went well beyond it, which spares poles, edges and surfaces seen
 * at a glancing angle. */
enum sight_verdict sight_judge(const struct sight *sight, const float point[3]);
