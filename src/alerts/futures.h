/* futures.h: what the bike and one other road user may do if neither reacts to the other.
 *
 * A future is one draw of every error: of the road, of the track's state, and of what each of the two is
 * about to do. The draws are a fixed lattice, so a replay repeats. Everything is along and across that
 * future's own road, from the bike. */
#pragma once

#include "alerts/relation.h"

enum { FUTURES = 127 }; /* a prime, for the lattice */

enum future_draw {
    DRAW_ROAD,
    DRAW_ALONG = DRAW_ROAD + LANE_ERRORS,
    DRAW_LEFT,
    DRAW_SPEED,
    DRAW_SIDEWAYS,
    DRAW_ACCELERATION,
    DRAW_MANOEUVRE,
    DRAW_TURN,
    DRAW_NEXT_LANE,
    DRAW_BIKE_ACCELERATION,
    DRAW_BIKE_WANDER,
    DRAW_BIKE_MANOEUVRE,
    DRAW_ROAD_SCALE,
    DRAW_SPEEDING,
    DRAWS
};

/* For each future and each draw, a number that is uniform on 0 to 1, and the standard normal one at that
 * quantile. Any run of successive futures is itself well spread. */
struct lattice {
    struct lattice_point {
        float uniform[DRAWS], normal[DRAWS];
        float road[LANE_ERRORS]; /* how much of each of the lane's errors this road has */
    } point[FUTURES];
};

void lattice_init(struct lattice *lattice);

/* The bike keeps its acceleration until it stands, and moves sideways until it is on the line that it wants.
 */
struct bike_future {
    float speed_mps, acceleration_mps2;
    float line_m, sideways_mps; /* the second is not negative */
    float wander_mps;           /* to the left, on top of that */
    bool changes_lane;
};

enum manoeuvre {
    KEEPS_LANE,   /* or stands */
    CHANGES_LANE, /* and straightens up in the next */
    GOES_ITS_WAY, /* crosses or turns, whatever the road does */
};

struct other_future {
    enum manoeuvre manoeuvre;
    vec2s at_m, way, facing; /* the last two are unit vectors: of its travel, and of its box */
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
