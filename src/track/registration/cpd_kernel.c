#include "track/registration/cpd_kernel.h"

/* exp(-x) as (1 - x/16)^16: within 0.02, and zero where the Gaussian no longer matters. The floor keeps the
 * powers clear of denormal numbers, which are slow. */
static inline float decay(float x)
{
    float y = max_float(1 - x * (1.0F / 16), 0.05F);
    y *= y;
    y *= y;
    y *= y;
    return y * y;
}

void KERNEL(cpd_expect)(const struct cpd_cloud *centres, const struct cpd_cloud *observed, float variance_m2,
                        struct cpd_sums *out)
{
    const float scale = 0.5F / variance_m2;
    struct cpd_sums sums = {0};
    for (int j = 0; j < centres->count; j++)
        for (int i = 0; i < CPD_POINTS; i++) {
            const float dx = observed->x[i] - centres->x[j], dy = observed->y[i] - centres->y[j];
            const float distance2 = dx * dx + dy * dy, weight = decay(distance2 * scale);
            sums.weight[i] += weight;
            sums.x[i] += weight * centres->x[j];
            sums.y[i] += weight * centres->y[j];
            sums.distance2[i] += weight * distance2;
        }
    *out = sums;
}
