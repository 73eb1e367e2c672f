#include "track/registration/icp_kernel.h"

#include <float.h>

void KERNEL(icp_nearest)(const struct outline *outline, const struct icp_returns *returns,
                         int32_t nearest[ICP_RETURNS])
{
    enum { BLOCK = 2 * KERNEL_LANES };
    for (int first = 0; first < returns->count; first += BLOCK) {
        float least[BLOCK];
        int32_t best[BLOCK] = {0};
        for (int i = 0; i < BLOCK; i++)
            least[i] = FLT_MAX;
        for (int j = 0; j < outline->count; j++) {
#pragma GCC unroll 1
            for (int i = 0; i < BLOCK; i++) {
                const float dx = returns->x[first + i] - outline->x[j],
                            dy = returns->y[first + i] - outline->y[j];
                const float dz = ICP_HEIGHT_WEIGHT * (returns->height_m[first + i] - outline->height_m[j]);
                const float distance = dx * dx + dy * dy + dz * dz;
                best[i] = distance < least[i] ? j : best[i];
                least[i] = distance < least[i] ? distance : least[i];
            }
        }
        for (int i = 0; i < BLOCK; i++)
            nearest[first + i] = best[i];
    }
}
