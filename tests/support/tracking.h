/* tracking.h: the stages from the ground to the tracker, run on a yard whose path lies straight ahead. */
#pragma once

#include "base/report.h"
#include "config/config.h"
#include "support/yard.h"
#include "track/tracker.h"

struct tracking {
    struct config config; /* as it was when the stages were made */
    struct yard *yard;
    struct ground *ground;
    struct detector *detector;
    struct tracker *tracker;
    struct report report; /* of the latest sweep */
};

/* Resets the one that a test program shares, and its yard. adjust changes the default settings, or is NULL.
 */
struct tracking *tracking_open(void (*adjust)(struct config *));

/* On the yard's scan as it is, which has its ground labelled. Checks that every track is well formed. */
void tracking_run(struct tracking *tracking);

/* Casts sweeps and runs on them: one, and more until the time is up. */
void tracking_ride(struct tracking *tracking, double duration_s);

/* The one track whose centre lies on a box of the yard, or NULL. Fails if there are two. */
const struct report_track *tracking_on(const struct tracking *tracking, int box);
