/* tally.h: one sweep's echoes, counted by bin: a ring over one degree of the LiDAR's own azimuth. */
#pragma once

#include "base/kernel.h"
#include "base/sweep.h"

enum { SIGHT_DEGREES = 360 };

#define SIGHT_HALF_DEGREE 0.5F /* from a bin's edge to its middle */

/* An echo from nearer than this is the rider's, the luggage's or the dirt's own. */
#define SIGHT_OUTSIDE_M 1.05F

struct bin_count {
    uint8_t heard; /* first echoes from outside, but for drops */
    uint8_t own;   /* firings that the bike or its load stopped */
};

/* Degree 0 begins at an azimuth of -180. */
struct tally {
    int rings;
    uint8_t fired[SWEEP_MAX_RINGS][SIGHT_DEGREES]; /* of the firings that were counted */
    struct bin_count count[SWEEP_MAX_RINGS][SIGHT_DEGREES];

    /* These go by the columns' azimuth, to which a ring's is some degrees of `shift`. */
    int shift[SWEEP_MAX_RINGS];
    int column[SIGHT_DEGREES]; /* one of those in the degree; -1 if there is none */
    uint8_t columns[SIGHT_DEGREES];
    /* Rows of a power of two would all compete for the same few lines of the cache. */
    LINED struct bin_count by_column[SIGHT_DEGREES][SWEEP_MAX_RINGS + 32];
    float nearest_m[SIGHT_DEGREES]; /* of what stands below the LiDAR's height */
};

/* `ahead` is the degree of the bike's heading, about which more columns are counted. */
void tally_sweep(struct tally *tally, const struct scan *scan, int ahead, bool vector);

/* Adds the sweep to the fields that go by the columns' azimuth. */
KERNEL_DECLARE(void, tally_columns, (struct tally * tally, const struct scan *scan, int ahead));

/* How many firings the bike or its load stopped, in a few of the columns: a quick sign that it has changed.
 */
KERNEL_DECLARE(int, count_stopped, (const struct sweep *sweep));

/* The LiDAR's pose as it fired a column; -1 gives the sweep's end. */
static inline const isometry *pose_of_column(const struct scan *scan, int column)
{
    const struct sweep *sweep = scan->sweep;
    const double share = column < 0 ? 1 : sweep->time_s[column] / seconds(sweep->end_ns - sweep->start_ns);
    return &scan->scan_from_lidar[nearest_whole((float)clamp(share, 0, 1) * SCAN_STEPS)];
}

/* From -360 to 719. */
static inline int wrap_degree(int degree)
{
    return degree + SIGHT_DEGREES * ((degree < 0) - (degree >= SIGHT_DEGREES));
}
