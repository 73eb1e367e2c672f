/* grounds.h: the grounds for a warning, and against one. Its log-odds are a sum of these times weights. Most
 * are a share from 0 to 1; docs/alerts.md says what each measures. */
#pragma once

/* The name in the code, the name on the feed, and the sign that the weight must have; 0 leaves it free. */
#define GROUNDS(X)                \
    X(PRIOR, "prior", 0)          \
    X(CRITICAL, "critical", 1)    \
    X(LASTING, "lasting", 1)      \
    X(RISING, "rising", 1)        \
    X(STARTED, "started", 1)      \
    X(OBSTACLE, "obstacle", 1)    \
    X(STIRRING, "stirring", 1)    \
    X(CROSSING, "crossing", 1)    \
    X(OPEN_ROAD, "open_road", 1)  \
    X(IN_LANE, "in_lane", -1)     \
    X(PRESUMED, "presumed", -1)   \
    X(BENDING, "bending", -1)     \
    X(WANDERING, "wandering", -1) \
    X(YIELDING, "yielding", -1)   \
    X(UNSTEERED, "unsteered", -1) \
    X(ONCOMING, "oncoming", -1)   \
    X(SLANTED, "slanted", -1)     \
    X(LAGGING, "lagging", -1)     \
    X(WEAVING, "weaving", -1)     \
    X(UNAIMED, "unaimed", -1)     \
    X(SHAPELESS, "shapeless", -1)

#define GROUND_ENUM(name, word, sign) GROUND_##name,
enum ground { GROUNDS(GROUND_ENUM) GROUND_COUNT };
#undef GROUND_ENUM

/* In weights.c, which tools/alerts/fit-grounds writes. */
extern const float ground_weights[GROUND_COUNT];
