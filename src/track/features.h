/* features.h: the evidence that a track exists and that it moves. Each of the two log-odds is a sum of
 * features times weights. Most features are a share from about 0 to 1 in each sweep, summed
 * over the last second or so; docs/detection.md says what each measures. */
#pragma once

/* The name in the code, the name on the feed, and the sign that the weight must have. */
#define EXISTS_FEATURES(X)       \
    X(EXISTS_PRIOR, "prior", -1) \
    X(RETURNS, "returns", 1)     \
    X(FACING, "facing", 1)       \
    X(SETTLED, "settled", 1)     \
    X(MOVING, "moving", 1)       \
    X(ERRATIC, "erratic", -1)    \
    X(GROUNDED, "grounded", -1)  \
    X(ABSENT, "absent", -1)

#define MOVES_FEATURES(X)                                    \
    X(MOVES_PRIOR, "prior", -1)                              \
    X(ENTERED, "entered", 1)                                 \
    X(VACATED, "vacated", 1)                                 \
    X(RANGED, "ranged", 1)                                   \
    X(COMPACT, "compact", 1)                                 \
    X(WALKING, "walking", 1)                                 \
    X(SHAPELESS, "shapeless", -1)                            \
    X(SCATTERED, "scattered", -1)                            \
    X(STAYED, "stayed", -1)                                  \
    X(STILL, "still", -1)                                    \
    X(CONTACT, "contact", -1)                                \
    X(MISFIT, "misfit", -1)                                  \
    X(RAIL, "rail", -1)                                      \
    X(OFF_CORRIDOR, "off_corridor", -1)                      \
    /* The rest are of the present alone, and not summed. */ \
    X(STANDING, "standing", -1)                              \
    X(STARTED, "started", 1)                                 \
    X(ARRIVED, "arrived", 1)                                 \
    X(LOW, "low", -1)

#define FEATURE_ENUM(name, word, sign) FEATURE_##name,
enum feature { EXISTS_FEATURES(FEATURE_ENUM) MOVES_FEATURES(FEATURE_ENUM) FEATURE_COUNT };
#undef FEATURE_ENUM

/* tools/fit writes these, to weights.c. */
extern const float feature_weights[FEATURE_COUNT];
