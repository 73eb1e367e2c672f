#include "road/sight/tally.h"

#define DROP_M 10.0F /* a lone echo from farther is a post or a leaf */

void KERNEL(tally_column)(const struct scan *scan, int first, float top_z, struct cell_count *restrict count,
                          float *restrict standing_m)
{
    const float *restrict range_m = scan->sweep->range_m + first, *restrict z = scan->z + first;
    const uint8_t *restrict label = scan->label + first;
    const int stride = scan->sweep->stride;
    for (int ring = 0; ring < stride; ring++) {
        const float range = range_m[ring];
        const int outside = range > SIGHT_OUTSIDE_M, stray = label[ring] == LABEL_STRAY;
        const int heard = outside & !(stray & (range < DROP_M));
        const int stands = outside & !stray & (label[ring] != LABEL_GROUND) & (z[ring] < top_z);
        count[ring].heard = (uint8_t)(count[ring].heard + heard);
        count[ring].own = (uint8_t)(count[ring].own + ((range != 0) & !outside));
        standing_m[ring] = min_float(standing_m[ring], stands ? range : INFINITY);
    }
}
