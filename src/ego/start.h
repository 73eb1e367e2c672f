/* start.h: finds the velocity from nothing, by matching a sweep with the one before it, and checks it
 * afterwards.
 *
 * Both sweeps were de-skewed by the same wrong motion, so they are bent alike and a rigid match holds. */
#pragma once

#include "ego/sweep_match.h"
#include "ego/velocity_search.h"

struct start {
    struct vec3 tyres; /* the body's origin, from the IMU frame; set once */
    int course; /* the way of travel from the body's axis, in steps of 15 degrees; 0 if the mounting is set
                   right */
    struct velocity_search search;
    struct pose before;  /* the IMU frame at the middle of the earlier sweep */
    int tries;           /* sweeps matched since the beginning */
    int pinned;          /* the latest of them in a row that left one speed only */
    double unrest_radps; /* how much the bike has lately rocked */
    int proofs;          /* checks of the speed that it has passed, or, when negative, failed in a row */
    int rest;            /* sweeps until the next check */
};

struct start_match {
    double error[FILTER_SIZE]; /* of the filter that placed the sample */
    bool found;                /* the sweeps agree */
    bool pinned;               /* the velocity is known well enough to go on from */
    bool exhausted;            /* a fair number of sweeps have not shown it */
    bool standing;             /* though the bike keeps so still that it cannot be rolling */
};

void start_begin(struct start *start);

/* Makes this scan, through whose middle the motion passes, the earlier one. */
void start_keep(struct start *start, const struct scan *scan, const struct motion *motion);

/* Tries every speed that a bike can have. The scan and the sample were placed by the filter's prediction, and
 * previous holds the voxels of the earlier sweep. */
struct start_match start_match(struct start *start, const struct scan *scan,
                               const struct sweep_sample *sample, const struct filter *filter,
                               const struct map_link *previous, bool vector);

/* A filter that began in a tunnel, or on the speed of the traffic, would never notice by itself. Until its
 * speed has been borne out, and again when it is in doubt, this polls some of the sweeps. Returns whether it
 * is plainly wrong. */
bool start_refutes(struct start *start, const struct scan *scan, const struct filter *filter);
