/* Written by tools/fit. Log-odds per unit of each feature. */
#include "track/features.h"

/* clang-format off */
const float feature_weights[FEATURE_COUNT] = {
    [FEATURE_EXISTS_PRIOR] = -2.20F,
    [FEATURE_RETURNS] = 0.95F,
    [FEATURE_FACING] = 0.66F,
    [FEATURE_STRAYS] = -0.05F,
    [FEATURE_ERRATIC] = -0.87F,
    [FEATURE_GROUNDED] = -2.22F,
    [FEATURE_ABSENT] = -0.05F,
    [FEATURE_MOVES_PRIOR] = -3.03F,
    [FEATURE_ENTERED] = 1.04F,
    [FEATURE_VACATED] = 0.78F,
    [FEATURE_SHIFTED] = 0.84F,
    [FEATURE_RANGED] = 1.00F,
    [FEATURE_FRAMED] = 0.06F,
    [FEATURE_TRAVELLED] = 0.17F,
    [FEATURE_STARTED] = 3.44F,
    [FEATURE_WALKING] = 1.16F,
    [FEATURE_SLIVER] = -0.05F,
    [FEATURE_STANDING] = -1.24F,
    [FEATURE_SHAPELESS] = -0.54F,
    [FEATURE_STAYED] = -0.76F,
    [FEATURE_STILL] = -0.43F,
    [FEATURE_CONTACT] = -1.66F,
    [FEATURE_MISFIT] = -0.47F,
    [FEATURE_LOW] = -0.05F,
    [FEATURE_RAIL] = -1.95F,
    [FEATURE_OFF_CORRIDOR] = -0.63F,
};
