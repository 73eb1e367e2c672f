/* cpd_kernel.h: the expectation step of coherent point drift. */
#pragma once

#include "base/kernel.h"
#include "track/registration/cpd.h"

struct cpd_cloud {
    int count;
    float x[CPD_POINTS], y[CPD_POINTS];
};

/* For each observed point, sums over the mixture's centres, each weighted by its Gaussian at that point. */
struct cpd_sums {
    float weight[CPD_POINTS], x[CPD_POINTS], y[CPD_POINTS], distance2[CPD_POINTS];
};

KERNEL_DECLARE(void, cpd_expect,
               (const struct cpd_cloud *centres, const struct cpd_cloud *observed, float variance_m2,
                struct cpd_sums *out));
