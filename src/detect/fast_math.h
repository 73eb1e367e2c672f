/* fast_math.h: branch-free approximations for the kernels. */
#pragma once

#include <float.h>

#include "base/units.h"

/* atan2(y, x), good to 1e-5 rad, which is 1 mm at 100 m. The coefficients are Abramowitz and Stegun's. */
static inline float fast_atan2(float y, float x)
{
    const float ax = fabsf(x), ay = fabsf(y);
    const float t = min_float(ax, ay) / max_float(max_float(ax, ay), FLT_MIN), t2 = t * t;
    static const float odd[] = {0.999866F, -0.3302995F, 0.180141F, -0.085133F, 0.0208351F}; /* powers of t */
    float angle = t * (odd[0] + t2 * (odd[1] + t2 * (odd[2] + t2 * (odd[3] + t2 * odd[4]))));
    angle = ay > ax ? (float)M_PI_2 - angle : angle;
    angle = x < 0 ? (float)M_PI - angle : angle;
    return copysignf(angle, y);
}
