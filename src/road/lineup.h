/* lineup.h: how well the markers line up along a road. A marker tends to stand as far from the road as a like
 * one before it, so their places are likelier along the true road than along any other. */
#pragma once

#include "road/markers.h"

enum {
    LINEUP_MARKERS = 40,
    LINEUP_PAIRS = 320
};                     /* past these, the least seen and the farthest are left out */
enum { VERGE_M = 14 }; /* what stands farther from the road says nothing of it */

/* The markers in order along a lane, and for each the like ones that it might follow in a row. */
struct lineup {
    int count;
    struct lined_marker {
        vec2s at;
        float along_m, left_m;
        bool low;
    } marker[LINEUP_MARKERS];
    int first_pair[LINEUP_MARKERS + 1];
    struct lined_pair {
        int before;
        float per_m; /* one over the deviation of the difference between their offsets */
        float peak;  /* the likelihood ratio if there is none */
    } pair[LINEUP_PAIRS];
};

/* The roads that follow the lane up to from_m, and an arc from there on. For an arc of curvature c,
 * left_m - c * reach_m2 is the same for all that stands equally far from it. */
struct fan {
    float from_m;
    float left_m[LINEUP_MARKERS], reach_m2[LINEUP_MARKERS];
    /* For each pair: the differences of those two, in its deviations, and its peak. */
    float apart[LINEUP_PAIRS], lever_m[LINEUP_PAIRS], peak[LINEUP_PAIRS];
};

/* A road need not hold for ever, so it is credited with the markers up to the one that makes it likeliest. */
struct support {
    double ratio;  /* of their likelihood, to that of markers which stand anywhere; at least 1 */
    float reach_m; /* along the lane, to that marker */
};

void lineup_make(struct lineup *lineup, const struct markers *markers, const struct route *lane,
                 struct frame2 lane_from_markers);

/* With from_m beyond the last marker, the fan holds just the lane. */
void lineup_fan(const struct lineup *lineup, const struct route *lane, float from_m, struct fan *fan);

struct support lineup_support(const struct lineup *lineup, const struct fan *fan, float curvature_per_m);
