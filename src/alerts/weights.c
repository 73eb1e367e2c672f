/* Written by tools/alerts/fit-grounds. Log-odds per unit of each ground. */
#include "alerts/grounds.h"

/* clang-format off */
const float ground_weights[GROUND_COUNT] = {
    [GROUND_PRIOR] = 5.80F,
    [GROUND_CRITICAL] = 7.37F,
    [GROUND_LASTING] = 1.68F,
    [GROUND_RISING] = 4.24F,
    [GROUND_STARTED] = 8.54F,
    [GROUND_OBSTACLE] = 4.70F,
    [GROUND_SMALL] = 2.37F,
    [GROUND_HEAD_ON] = 1.99F,
    [GROUND_OPEN_ROAD] = 6.22F,
    [GROUND_CORNERING] = 1.78F,
    [GROUND_IN_LANE] = -6.06F,
    [GROUND_PRESUMED] = -2.01F,
    [GROUND_SWINGING] = -3.58F,
    [GROUND_BENDING] = -3.67F,
    [GROUND_WANDERING] = -5.67F,
    [GROUND_YIELDING] = -8.46F,
    [GROUND_SPEEDING] = -3.55F,
    [GROUND_ONCOMING] = -5.37F,
    [GROUND_SLANTED] = -6.00F,
    [GROUND_WINDING] = -3.18F,
    [GROUND_WEAVING] = -5.53F,
    [GROUND_UNAIMED] = -3.87F,
    [GROUND_SHAPELESS] = -4.60F,
};
