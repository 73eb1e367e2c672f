/* start.h: finds the velocity from nothing, by matching a sweep with the one before it, and checks it
 * afterwards.
 *
 * Both sweeps were de-skewed by the same wrong motion, so they are bent alike and a rigid match holds. */
#pragma once

#include "ego/start/velocity_search.h"
#include "ego/sweep_match.h"

struct start {
    struct vec3 tyres; /* the body's origin, from the IMU frame; set once */
    int course; /* the way of travel from the body's axis, in steps of 15 degrees; 0 if the mounting is set
                   right */
    struct velocity_search search;
    struct pose before; /* the IMU frame at the middle of the earlier sweep */
    int tries;          /* sweeps matched since the beginning */
    int pinned;         /* the latest of them in a row that left one speed only */
    int proofs;         /* checks of the speed that it has passed, or, when negative, failed in a row */
    int rest;           /* sweeps until the next check */
};

struct start_match {
    double error[FILTER_SIZE]; /* of the filter that placed the sample */
    bool found;                /* the sweeps agree */
    bool pinned;               /* the velocity is known well enough to go on from */
    bool by_wheel;             /* the sweeps do not show it yet, and leave the wheel's word standing */
    bool blank;                /* the sweeps show no speed at all */
};

void start_begin(struct start *start);

/* Makes this scan, through whose middle the motion passes, the earlier one. */
void start_keep(struct start *start, const struct scan *scan, const struct landmark_view *view,
                const struct motion *motion);

/* The way of travel that the start has found, along the body's axes. */
struct vec3 start_course(const struct start *start);

/* Tries every speed that a bike can have. The scan and the sample were placed by the filter's prediction, and
 * previous holds the voxels of the earlier sweep. wheel_mps may be NAN. */
struct start_match start_match(struct start *start, const struct scan *scan,
                               const struct sweep_sample *sample, const struct filter *filter,
                               const struct map_link *previous, double wheel_mps, bool vector);

enum start_finding { START_NO_FINDING, START_AGREES, START_DOUBTS, START_REFUTES };

/* A match cannot find a speed that is far out, nor any speed among nothing but leaves. So until the speed has
 * been borne out, and whenever no fixed landmark anchors the match, this searches again in some of the
 * sweeps. With START_AGREES it gives what it found, along the way of travel. */
enum start_finding start_check(struct start *start, const struct scan *scan, const struct landmark_view *view,
                               const struct filter *filter, bool anchored, double *speed_mps);
