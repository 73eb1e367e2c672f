#include "track/registration/icp_kernel.h"

#include <float.h>

#include "base/lanes.h"

void KERNEL(icp_nearest)(const struct outline *outline, const struct icp_returns *returns,
                         int32_t nearest[ICP_RETURNS])
{
    for (int first = 0; first < returns->count; first += LANES) {
        const floats x = load_floats(returns->x + first), y = load_floats(returns->y + first),
                     height_m = load_floats(returns->height_m + first);
        floats least = all_floats(FLT_MAX);
        ints best = {0}, number = {0};
        for (int j = 0; j < outline->count; j++, number += 1) {
            const floats dx = x - outline->x[j], dy = y - outline->y[j],
                         dz = (float)ICP_HEIGHT_WEIGHT * (height_m - outline->height_m[j]);
            const floats distance = dx * dx + dy * dy + dz * dz;
            best = max_ints(best, number & (distance < least));
            least = min_floats(distance, least);
        }
        store_ints(nearest + first, best);
    }
}
