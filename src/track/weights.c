/* Written by tools/fit. Log-odds per unit of each feature. */
#include "track/features.h"

/* clang-format off */
const float feature_weights[FEATURE_COUNT] = {
    [FEATURE_EXISTS_PRIOR] = -1.65F,
    [FEATURE_RETURNS] = 0.89F,
    [FEATURE_FACING] = 0.83F,
    [FEATURE_SETTLED] = 3.65F,
    [FEATURE_MOVING] = 7.77F,
    [FEATURE_ERRATIC] = -0.68F,
    [FEATURE_GROUNDED] = -0.53F,
    [FEATURE_ABSENT] = -0.05F,
    [FEATURE_MOVES_PRIOR] = -3.51F,
    [FEATURE_ENTERED] = 0.76F,
    [FEATURE_VACATED] = 0.89F,
    [FEATURE_RANGED] = 2.81F,
    [FEATURE_COMPACT] = 0.58F,
    [FEATURE_WALKING] = 0.51F,
    [FEATURE_SHAPELESS] = -0.42F,
    [FEATURE_SCATTERED] = -1.75F,
    [FEATURE_STAYED] = -1.62F,
    [FEATURE_STILL] = -0.61F,
    [FEATURE_CONTACT] = -1.52F,
    [FEATURE_MISFIT] = -1.17F,
    [FEATURE_RAIL] = -1.37F,
    [FEATURE_OFF_CORRIDOR] = -0.48F,
    [FEATURE_STANDING] = -1.67F,
    [FEATURE_STARTED] = 5.96F,
    [FEATURE_ARRIVED] = 1.69F,
    [FEATURE_LOW] = -0.97F,
};
