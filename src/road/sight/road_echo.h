/* road_echo.h: how well, and from how far, the road answers today.
 *
 * Dry asphalt answers from some 50 m, and a wet road may give no echo at all, so the road ahead is held to
 * what the same lane returns behind the bike, and the other way round. */
#pragma once

#include "road/sight/landing.h"

enum road_end { ROAD_AHEAD, ROAD_BEHIND, ROAD_ENDS };

/* All zero expects nothing. */
struct road_echo {
    float share;             /* of the firings at the road nearby that are answered */
    float sure_m[ROAD_ENDS]; /* to which the road in that half of the view should answer */
    float silent_m; /* from where the lane was last seen to be silent at both ends; 0 if it was not */
    bool known;
};

/* `ahead` is the degree of the bike's heading. */
void road_echo_update(struct road_echo *echo, const struct tally *tally, const struct landing *landing,
                      int ahead, float dt_s);
