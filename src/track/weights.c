/* Written by tools/fit. Log-odds per unit of each feature. */
#include "track/features.h"

/* clang-format off */
const float feature_weights[FEATURE_COUNT] = {
    [FEATURE_EXISTS_PRIOR] = -1.42F,
    [FEATURE_RETURNS] = 0.21F,
    [FEATURE_FACING] = 0.46F,
    [FEATURE_SETTLED] = 2.79F,
    [FEATURE_MOVING] = 5.70F,
    [FEATURE_ERRATIC] = -0.72F,
    [FEATURE_GROUNDED] = -1.96F,
    [FEATURE_ABSENT] = -0.05F,
    [FEATURE_MOVES_PRIOR] = -2.54F,
    [FEATURE_ENTERED] = 0.98F,
    [FEATURE_VACATED] = 0.74F,
    [FEATURE_SHIFTED] = 0.62F,
    [FEATURE_RANGED] = 0.82F,
    [FEATURE_STARTED] = 5.85F,
    [FEATURE_WALKING] = 0.29F,
    [FEATURE_STANDING] = -1.53F,
    [FEATURE_SHAPELESS] = -1.08F,
    [FEATURE_SCATTERED] = -1.52F,
    [FEATURE_STAYED] = -0.62F,
    [FEATURE_STILL] = -1.30F,
    [FEATURE_CONTACT] = -0.45F,
    [FEATURE_MISFIT] = -0.73F,
    [FEATURE_RAIL] = -1.94F,
    [FEATURE_OFF_CORRIDOR] = -0.33F,
};
