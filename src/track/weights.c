/* Written by tools/fit. Log-odds per unit of each feature. */
#include "track/features.h"

/* clang-format off */
const float feature_weights[FEATURE_COUNT] = {
    [FEATURE_EXISTS_PRIOR] = -1.48F,
    [FEATURE_RETURNS] = 0.32F,
    [FEATURE_FACING] = 0.45F,
    [FEATURE_SETTLED] = 3.25F,
    [FEATURE_MOVING] = 4.63F,
    [FEATURE_ERRATIC] = -1.12F,
    [FEATURE_GROUNDED] = -1.74F,
    [FEATURE_ABSENT] = -1.00F,
    [FEATURE_MOVES_PRIOR] = -2.61F,
    [FEATURE_ENTERED] = 0.83F,
    [FEATURE_VACATED] = 0.62F,
    [FEATURE_SHIFTED] = 0.85F,
    [FEATURE_RANGED] = 0.40F,
    [FEATURE_STARTED] = 5.41F,
    [FEATURE_WALKING] = 0.61F,
    [FEATURE_STANDING] = -1.66F,
    [FEATURE_SHAPELESS] = -0.61F,
    [FEATURE_SCATTERED] = -1.21F,
    [FEATURE_STAYED] = -0.74F,
    [FEATURE_STILL] = -0.77F,
    [FEATURE_CONTACT] = -0.73F,
    [FEATURE_MISFIT] = -0.88F,
    [FEATURE_RAIL] = -1.72F,
    [FEATURE_OFF_CORRIDOR] = -0.44F,
};
