/* Written by tools/fit. Log-odds per unit of each feature. */
#include "track/features.h"

/* clang-format off */
const float feature_weights[FEATURE_COUNT] = {
    [FEATURE_EXISTS_PRIOR] = -1.84F,
    [FEATURE_RETURNS] = 0.61F,
    [FEATURE_FACING] = 1.19F,
    [FEATURE_SETTLED] = 4.14F,
    [FEATURE_MOVING] = 9.09F,
    [FEATURE_ERRATIC] = -0.36F,
    [FEATURE_GROUNDED] = -0.90F,
    [FEATURE_ABSENT] = -0.05F,
    [FEATURE_MOVES_PRIOR] = -2.88F,
    [FEATURE_ENTERED] = 1.07F,
    [FEATURE_VACATED] = 1.07F,
    [FEATURE_SHIFTED] = 0.30F,
    [FEATURE_RANGED] = 2.51F,
    [FEATURE_STARTED] = 4.32F,
    [FEATURE_WALKING] = 1.56F,
    [FEATURE_CROSSING] = 0.69F,
    [FEATURE_STANDING] = -1.75F,
    [FEATURE_SHAPELESS] = -0.72F,
    [FEATURE_SCATTERED] = -1.42F,
    [FEATURE_STAYED] = -0.75F,
    [FEATURE_STILL] = -1.79F,
    [FEATURE_CONTACT] = -0.26F,
    [FEATURE_MISFIT] = -0.69F,
    [FEATURE_SLIDING] = -0.31F,
    [FEATURE_RAIL] = -2.45F,
    [FEATURE_OFF_CORRIDOR] = -0.57F,
};
