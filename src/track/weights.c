/* Written by tools/fit. Log-odds per unit of each feature. */
#include "track/features.h"

/* clang-format off */
const float feature_weights[FEATURE_COUNT] = {
    [FEATURE_EXISTS_PRIOR] = -1.82F,
    [FEATURE_RETURNS] = 0.77F,
    [FEATURE_FACING] = 0.74F,
    [FEATURE_SETTLED] = 4.29F,
    [FEATURE_MOVING] = 7.18F,
    [FEATURE_ERRATIC] = -0.33F,
    [FEATURE_GROUNDED] = -0.37F,
    [FEATURE_ABSENT] = -0.05F,
    [FEATURE_MOVES_PRIOR] = -2.58F,
    [FEATURE_ENTERED] = 1.01F,
    [FEATURE_VACATED] = 1.17F,
    [FEATURE_SHIFTED] = 0.07F,
    [FEATURE_RANGED] = 3.59F,
    [FEATURE_STARTED] = 6.03F,
    [FEATURE_WALKING] = 3.42F,
    [FEATURE_CROSSING] = 0.88F,
    [FEATURE_STANDING] = -2.15F,
    [FEATURE_SHAPELESS] = -0.84F,
    [FEATURE_SCATTERED] = -1.81F,
    [FEATURE_STAYED] = -0.68F,
    [FEATURE_STILL] = -0.82F,
    [FEATURE_CONTACT] = -1.43F,
    [FEATURE_MISFIT] = -0.99F,
    [FEATURE_RAIL] = -1.51F,
    [FEATURE_OFF_CORRIDOR] = -0.79F,
};
