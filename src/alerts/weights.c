/* Written by tools/alerts/fit-grounds. Log-odds per unit of each ground. */
#include "alerts/grounds.h"

/* clang-format off */
const float ground_weights[GROUND_COUNT] = {
    [GROUND_PRIOR] = 4.61F,
    [GROUND_CRITICAL] = 5.74F,
    [GROUND_LASTING] = 2.78F,
    [GROUND_RISING] = 3.79F,
    [GROUND_STARTED] = 4.79F,
    [GROUND_OBSTACLE] = 0.05F,
    [GROUND_STIRRING] = 2.53F,
    [GROUND_CROSSING] = 1.84F,
    [GROUND_OPEN_ROAD] = 1.27F,
    [GROUND_IN_LANE] = -4.97F,
    [GROUND_PRESUMED] = -1.95F,
    [GROUND_BENDING] = -2.81F,
    [GROUND_WANDERING] = -5.40F,
    [GROUND_YIELDING] = -6.96F,
    [GROUND_UNSTEERED] = -3.87F,
    [GROUND_ONCOMING] = -3.35F,
    [GROUND_SLANTED] = -5.47F,
    [GROUND_LAGGING] = -8.91F,
    [GROUND_WEAVING] = -3.55F,
    [GROUND_UNAIMED] = -0.89F,
    [GROUND_SHAPELESS] = -2.66F,
};
