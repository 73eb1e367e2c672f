/* Written by tools/fit. Log-odds per unit of each feature. */
#include "track/features.h"

/* clang-format off */
const float feature_weights[FEATURE_COUNT] = {
    [FEATURE_EXISTS_PRIOR] = -1.83F,
    [FEATURE_RETURNS] = 0.62F,
    [FEATURE_FACING] = 1.16F,
    [FEATURE_SETTLED] = 4.37F,
    [FEATURE_MOVING] = 9.23F,
    [FEATURE_ERRATIC] = -0.41F,
    [FEATURE_GROUNDED] = -0.96F,
    [FEATURE_ABSENT] = -0.05F,
    [FEATURE_MOVES_PRIOR] = -2.83F,
    [FEATURE_ENTERED] = 1.04F,
    [FEATURE_VACATED] = 1.05F,
    [FEATURE_SHIFTED] = 0.33F,
    [FEATURE_RANGED] = 2.24F,
    [FEATURE_STARTED] = 4.52F,
    [FEATURE_WALKING] = 1.57F,
    [FEATURE_CROSSING] = 1.01F,
    [FEATURE_STANDING] = -1.89F,
    [FEATURE_SHAPELESS] = -0.71F,
    [FEATURE_SCATTERED] = -1.50F,
    [FEATURE_STAYED] = -1.11F,
    [FEATURE_STILL] = -1.77F,
    [FEATURE_CONTACT] = -0.33F,
    [FEATURE_MISFIT] = -0.64F,
    [FEATURE_SLIDING] = -0.34F,
    [FEATURE_RAIL] = -3.14F,
    [FEATURE_OFF_CORRIDOR] = -0.54F,
};
