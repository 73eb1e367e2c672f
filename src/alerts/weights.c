/* Written by tools/alerts/fit-grounds. Log-odds per unit of each ground. */
#include "alerts/grounds.h"

/* clang-format off */
const float ground_weights[GROUND_COUNT] = {
    [GROUND_PRIOR] = 6.18F,
    [GROUND_CRITICAL] = 5.55F,
    [GROUND_LASTING] = 2.50F,
    [GROUND_RISING] = 3.57F,
    [GROUND_STARTED] = 5.01F,
    [GROUND_OBSTACLE] = 1.55F,
    [GROUND_STIRRING] = 0.97F,
    [GROUND_CROSSING] = 0.70F,
    [GROUND_OPEN_ROAD] = 2.07F,
    [GROUND_IN_LANE] = -6.37F,
    [GROUND_PRESUMED] = -0.85F,
    [GROUND_BENDING] = -3.50F,
    [GROUND_WANDERING] = -4.74F,
    [GROUND_YIELDING] = -7.01F,
    [GROUND_UNSTEERED] = -1.78F,
    [GROUND_ONCOMING] = -2.53F,
    [GROUND_SLANTED] = -8.24F,
    [GROUND_LAGGING] = -5.79F,
    [GROUND_WEAVING] = -3.91F,
    [GROUND_UNAIMED] = -0.85F,
    [GROUND_SHAPELESS] = -2.62F,
};
