/* bike_future.h: what the bike may do if its rider does not react, along and across one draw of the road. */
#pragma once

#include "alerts/lattice.h"
#include "alerts/relation.h"

#define HELD_LINE_M 0.76F /* a rider about to be farther from the line is leaving the lane */
#define SURGE_MPS2 0.3F   /* anyone's unforeseen acceleration, over the next seconds */

/* The bike brakes until it stands or speeds up for a second, and moves sideways until it is on the line that
 * it wants.
 */
struct bike_future {
    float speed_mps, acceleration_mps2;
    float surge_mps2;           /* unforeseen, on top of that, and throughout */
    float line_m, sideways_mps; /* the second is not negative */
    float wander_mps;           /* to the left, on top of that */
    bool changes_lane;
};

struct bike_future bike_future_draw(const struct situation *situation, const struct lattice_point *point);
