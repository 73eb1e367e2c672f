/* Written by tools/alerts/fit. Log-odds per unit of each ground. */
#include "alerts/grounds.h"

/* clang-format off */
const float ground_weights[GROUND_COUNT] = {
    [GROUND_PRIOR] = 6.34F,
    [GROUND_CRITICAL] = 7.31F,
    [GROUND_LASTING] = 1.71F,
    [GROUND_RISING] = 4.17F,
    [GROUND_STARTED] = 8.82F,
    [GROUND_OBSTACLE] = 4.74F,
    [GROUND_SMALL] = 2.55F,
    [GROUND_HEAD_ON] = 2.84F,
    [GROUND_OPEN_ROAD] = 5.16F,
    [GROUND_CORNERING] = 1.84F,
    [GROUND_IN_LANE] = -6.22F,
    [GROUND_PRESUMED] = -1.79F,
    [GROUND_SWINGING] = -3.23F,
    [GROUND_BENDING] = -3.97F,
    [GROUND_WANDERING] = -6.20F,
    [GROUND_YIELDING] = -8.61F,
    [GROUND_SPEEDING] = -3.79F,
    [GROUND_ONCOMING] = -3.16F,
    [GROUND_SLANTED] = -4.09F,
    [GROUND_WINDING] = -3.68F,
    [GROUND_WEAVING] = -5.64F,
    [GROUND_UNAIMED] = -3.66F,
    [GROUND_SHAPELESS] = -4.70F,
};
