/* Written by tools/fit. Log-odds per unit of each feature. */
#include "track/features.h"

/* clang-format off */
const float feature_weights[FEATURE_COUNT] = {
    [FEATURE_EXISTS_PRIOR] = -1.40F,
    [FEATURE_RETURNS] = 0.84F,
    [FEATURE_FACING] = 0.89F,
    [FEATURE_SETTLED] = 3.33F,
    [FEATURE_MOVING] = 6.65F,
    [FEATURE_ERRATIC] = -0.61F,
    [FEATURE_GROUNDED] = -0.44F,
    [FEATURE_ABSENT] = -0.05F,
    [FEATURE_MOVES_PRIOR] = -2.27F,
    [FEATURE_ENTERED] = 0.92F,
    [FEATURE_VACATED] = 1.17F,
    [FEATURE_SHIFTED] = 0.10F,
    [FEATURE_RANGED] = 3.43F,
    [FEATURE_STARTED] = 5.36F,
    [FEATURE_WALKING] = 2.13F,
    [FEATURE_CROSSING] = 1.07F,
    [FEATURE_STANDING] = -2.39F,
    [FEATURE_SHAPELESS] = -0.75F,
    [FEATURE_SCATTERED] = -1.36F,
    [FEATURE_STAYED] = -0.53F,
    [FEATURE_STILL] = -1.17F,
    [FEATURE_CONTACT] = -1.32F,
    [FEATURE_MISFIT] = -1.21F,
    [FEATURE_RAIL] = -1.52F,
    [FEATURE_OFF_CORRIDOR] = -0.64F,
};
