#include "road/sight/landing.h"

#include <float.h>

/* Solves height - fall * range + crest * range^2 = 0 for its nearer root. */
void KERNEL(land_ring)(struct landing *landing, int ring, float cosine, float sine)
{
    float range_m[SIGHT_DEGREES];
    for (int i = 0; i < SIGHT_DEGREES; i++) {
        const float fall = -(cosine * landing->tilt[i] + sine * landing->up[i]),
                    height_m = landing->height_m[i];
        const float discriminant = fall * fall - 4 * height_m * landing->crest_per_m[i];
        const float root_m = 2 * height_m / max_float(fall + sqrtf(max_float(discriminant, 0)), FLT_EPSILON);
        range_m[i] = ((discriminant > 0) & (fall > 0)) ? root_m : INFINITY;
    }
    for (int i = 0; i < SIGHT_DEGREES; i++)
        landing->range_m[ring][i] = range_m[i];
}
