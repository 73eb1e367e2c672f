/* futures.h: what the bike and one other road user may do if neither reacts to the other.
 *
 * A future is one draw of every error: of the road, of the track's state, and of what each of the two is
 * about to do. Everything is along and across that future's own road, from the bike. */
#pragma once

#include "alerts/bike_future.h"

enum manoeuvre {
    KEEPS_LANE,   /* or stands */
    CHANGES_LANE, /* and straightens up in the next */
    GOES_ITS_WAY, /* crosses or turns, whatever the road does */
};

struct other_future {
    enum manoeuvre manoeuvre;
    vec2s at_m, way, facing; /* the last two are unit vectors: of its travel, and of its box */
    vec2s half_m;            /* of its box: the length, and the width */
    float speed_mps, acceleration_mps2;
    float speeding_s; /* for how long it goes on speeding up; braking goes on until it stands */
    float curvature_per_m, turning_s; /* and for how long it keeps that up */
    float line_m;                     /* where a change of lane ends */
};

struct future {
    float weight; /* how well this road explains the track's motion; not normalised */
    struct bike_future bike;
    struct other_future other;
};

struct future future_draw(const struct situation *situation, const struct relation *relation,
                          const struct lattice_point *point);
