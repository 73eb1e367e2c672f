#include "road/sight/tally.h"

void KERNEL(tally_column)(const struct scan *scan, int first, float top_z, struct cell_count *restrict count,
                          float *restrict nearest_m)
{
    const float *restrict range_m = scan->sweep->range_m + first, *restrict z = scan->z + first;
    const uint8_t *restrict label = scan->label + first;
    const int stride = scan->sweep->stride;
    float standing_m[SWEEP_MAX_RINGS];
    for (int ring = 0; ring < stride; ring++) {
        const float range = range_m[ring];
        const int outside = range > SIGHT_OUTSIDE_M, heard = outside & (label[ring] != LABEL_STRAY);
        count[ring].heard = (uint8_t)(count[ring].heard + heard);
        count[ring].own = (uint8_t)(count[ring].own + ((range != 0) & !outside));
        standing_m[ring] = (heard & (label[ring] != LABEL_GROUND) & (z[ring] < top_z)) ? range : INFINITY;
    }
    for (int ring = 0; ring + KERNEL_LANES <= stride; ring += KERNEL_LANES)
        for (int lane = 0; lane < KERNEL_LANES; lane++)
            nearest_m[lane] = min_float(nearest_m[lane], standing_m[ring + lane]);
}
