/* path.h: where the bike or a road user is over time, as a spline through evenly spaced knots. */
#pragma once

#include "tools/pillion/sim/road.h"

#define SIM_KNOT_S 0.1
#define SIM_BIKE_ROUNDING_S 0.35
#define SIM_ACTOR_ROUNDING_S 0.15

/* Rounding spoils this many knots at each end, so a path is made that much longer than it is used. */
enum { SIM_SPARE_KNOTS = 24 };

/* Metres, seconds and radians. No angle is wrapped. */
enum sim_channel {
    SIM_AT,     /* along the road */
    SIM_OFFSET, /* left of its centre line */
    SIM_ANGLE,  /* heading, relative to the road's */
    SIM_X,
    SIM_Y,
    SIM_HEADING,
    SIM_ODOMETER,
    SIM_LEAN,  /* the roll that balances the turn */
    SIM_SURGE, /* acceleration along the heading */
    SIM_CHANNELS
};

struct sim_knot {
    double of[SIM_CHANNELS];
};

struct sim_path {
    int first, count; /* knots[i] is at the time (first + i) * SIM_KNOT_S */
    struct sim_knot *knots;
    double top_mps; /* its highest speed, once finished */
};

struct sim_state {
    double of[SIM_CHANNELS], rate[SIM_CHANNELS];
};

/* Plays a motion from knot first to knot last, filling in the three channels along the road. Weaves are made
 * wider by what rounding over rounding_s will take from them. Release the knots with free. */
struct sim_path sim_path_plan(const struct scene_motion *motion, const struct sim_road *road, int first,
                              int last, double rounding_s);

/* Fills in the other channels, rounding corners with a Gaussian of that deviation. */
void sim_path_finish(struct sim_path *path, const struct sim_road *road, double rounding_s);

/* Beyond the ends, the state at the nearer end. */
struct sim_state sim_path_at(const struct sim_path *path, double t_s);

/* The knot with that number in time, or the nearest that the path has. */
const struct sim_knot *sim_path_knot(const struct sim_path *path, int number);
