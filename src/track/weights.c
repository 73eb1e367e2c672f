/* Written by tools/fit. Log-odds per unit of each feature. */
#include "track/features.h"

/* clang-format off */
const float feature_weights[FEATURE_COUNT] = {
    [FEATURE_EXISTS_PRIOR] = -1.51F,
    [FEATURE_RETURNS] = 0.75F,
    [FEATURE_FACING] = 0.62F,
    [FEATURE_SETTLED] = 4.27F,
    [FEATURE_MOVING] = 4.85F,
    [FEATURE_ERRATIC] = -0.91F,
    [FEATURE_GROUNDED] = -2.04F,
    [FEATURE_ABSENT] = -0.05F,
    [FEATURE_MOVES_PRIOR] = -2.55F,
    [FEATURE_ENTERED] = 0.96F,
    [FEATURE_VACATED] = 0.75F,
    [FEATURE_SHIFTED] = 0.67F,
    [FEATURE_RANGED] = 1.50F,
    [FEATURE_STARTED] = 5.46F,
    [FEATURE_WALKING] = 0.32F,
    [FEATURE_STANDING] = -1.38F,
    [FEATURE_SHAPELESS] = -0.93F,
    [FEATURE_SCATTERED] = -1.24F,
    [FEATURE_STAYED] = -0.73F,
    [FEATURE_STILL] = -1.23F,
    [FEATURE_CONTACT] = -0.81F,
    [FEATURE_MISFIT] = -0.84F,
    [FEATURE_RAIL] = -1.96F,
    [FEATURE_OFF_CORRIDOR] = -0.43F,
};
