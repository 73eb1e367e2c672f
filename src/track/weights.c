/* Written by tools/fit. Log-odds per unit of each feature. */
#include "track/features.h"

/* clang-format off */
const float feature_weights[FEATURE_COUNT] = {
    [FEATURE_EXISTS_PRIOR] = -1.99F,
    [FEATURE_RETURNS] = 0.64F,
    [FEATURE_FACING] = 0.96F,
    [FEATURE_SETTLED] = 4.58F,
    [FEATURE_MOVING] = 8.95F,
    [FEATURE_ERRATIC] = -0.36F,
    [FEATURE_GROUNDED] = -0.63F,
    [FEATURE_ABSENT] = -0.05F,
    [FEATURE_MOVES_PRIOR] = -2.52F,
    [FEATURE_ENTERED] = 1.07F,
    [FEATURE_VACATED] = 1.11F,
    [FEATURE_SHIFTED] = 0.13F,
    [FEATURE_RANGED] = 2.71F,
    [FEATURE_STARTED] = 5.08F,
    [FEATURE_WALKING] = 2.10F,
    [FEATURE_CROSSING] = 1.10F,
    [FEATURE_STANDING] = -2.25F,
    [FEATURE_SHAPELESS] = -0.86F,
    [FEATURE_SCATTERED] = -1.32F,
    [FEATURE_STAYED] = -0.58F,
    [FEATURE_STILL] = -0.79F,
    [FEATURE_CONTACT] = -0.79F,
    [FEATURE_MISFIT] = -1.35F,
    [FEATURE_RAIL] = -1.28F,
    [FEATURE_OFF_CORRIDOR] = -0.66F,
};
