/* Written by tools/fit. Log-odds per unit of each feature. */
#include "track/features.h"

/* clang-format off */
const float feature_weights[FEATURE_COUNT] = {
    [FEATURE_EXISTS_PRIOR] = -1.72F,
    [FEATURE_RETURNS] = 0.87F,
    [FEATURE_FACING] = 0.74F,
    [FEATURE_SETTLED] = 3.31F,
    [FEATURE_MOVING] = 7.67F,
    [FEATURE_ERRATIC] = -0.54F,
    [FEATURE_GROUNDED] = -0.46F,
    [FEATURE_ABSENT] = -0.05F,
    [FEATURE_MOVES_PRIOR] = -3.35F,
    [FEATURE_ENTERED] = 0.67F,
    [FEATURE_VACATED] = 0.85F,
    [FEATURE_RANGED] = 3.23F,
    [FEATURE_COMPACT] = 0.62F,
    [FEATURE_WALKING] = 0.40F,
    [FEATURE_SHAPELESS] = -0.22F,
    [FEATURE_SCATTERED] = -1.58F,
    [FEATURE_STAYED] = -1.08F,
    [FEATURE_STILL] = -0.51F,
    [FEATURE_CONTACT] = -1.55F,
    [FEATURE_MISFIT] = -1.39F,
    [FEATURE_RAIL] = -1.10F,
    [FEATURE_OFF_CORRIDOR] = -0.51F,
    [FEATURE_STANDING] = -1.84F,
    [FEATURE_STARTED] = 5.36F,
    [FEATURE_ARRIVED] = 1.67F,
    [FEATURE_LOW] = -1.03F,
};
