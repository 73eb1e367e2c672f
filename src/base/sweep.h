/* sweep.h: one turn of the LiDAR as it was measured, and the same turn de-skewed.
 *
 * Both are images: pixel = column * stride + ring. A column is one firing of every laser, and columns are in
 * order of time. Lost packets leave no columns, and a firing's second echoes make another column at the same
 * azimuth, so azimuths are not evenly spaced. Firings past the capacity are dropped.
 *
 * A table by pixel reserves addresses for the largest sensor, but takes memory only for the one in use, since
 * pixels are packed at its start. So never clear or copy a whole one: stop at sweep_pixels. */
#pragma once

#include <stdbool.h>
#include <string.h>

#include "base/isometry.h"

enum {
    SWEEP_MAX_RINGS = 128,
    SWEEP_MAX_COLUMNS = 4608,                  /* an HDL-32E at 300 rpm, or at 600 rpm with two echoes */
    SWEEP_MAX_PIXELS = 64 * SWEEP_MAX_COLUMNS, /* or 128 rings of 2,304 columns */
    SWEEP_USUAL_PIXELS = 32 * 2176,            /* an HDL-32E at 600 rpm */
    SCAN_STEPS = 128,
};

/* range_m of a return from the bike itself or its rider. */
#define SWEEP_OWN_RANGE (-1.0F)

/* In the LiDAR's frame at the time of each firing: x forward, y left, z up. */
struct sweep {
    int64_t start_ns, end_ns; /* on the host's clock */
    int rings, columns;
    int stride;             /* rings, rounded up to a multiple of 8; the spare pixels are empty */
    float azimuth_step_rad; /* between successive firings when none is lost; positive */
    float elevation_rad[SWEEP_MAX_RINGS];      /* rising with the ring */
    float azimuth_offset_rad[SWEEP_MAX_RINGS]; /* a pixel's atan2(y, x), less its column's azimuth */
    float azimuth_rad[SWEEP_MAX_COLUMNS];      /* anticlockwise from x, -pi to pi */
    float time_s[SWEEP_MAX_COLUMNS];           /* since start_ns */
    float range_m[SWEEP_MAX_PIXELS]; /* 0 without an echo; x, y, z are finite but meaningless unless > 0 */
    float x[SWEEP_MAX_PIXELS], y[SWEEP_MAX_PIXELS], z[SWEEP_MAX_PIXELS];
    uint8_t intensity[SWEEP_MAX_PIXELS];
};

enum label {
    LABEL_NONE,  /* no echo, or the bike itself */
    LABEL_NOVEL, /* nothing has explained it */
    LABEL_GROUND,
    LABEL_MAP,    /* the prior or the local map explains it */
    LABEL_MOVING, /* part of a road user that moves, or has moved */
    LABEL_STRAY,  /* rain, spray, or a lone leaf */
};

/* The scan frame has the world's axes, and its origin near the LiDAR so that floats keep their precision.
 * Stages relabel points and remove none. */
struct scan {
    const struct sweep *sweep; /* borrowed; gives the image's shape, the ranges and the times */
    struct vec3 origin; /* in the world: the LiDAR's position at the sweep's end, rounded to whole metres */
    isometry scan_from_lidar[SCAN_STEPS + 1]; /* at even steps from the sweep's start to its end */
    float x[SWEEP_MAX_PIXELS], y[SWEEP_MAX_PIXELS], z[SWEEP_MAX_PIXELS];
    float height_m[SWEEP_MAX_PIXELS]; /* above the ground, once that is labelled */
    uint8_t label[SWEEP_MAX_PIXELS];
};

static inline int sweep_pixels(const struct sweep *sweep)
{
    return sweep->columns * sweep->stride;
}

/* Zeroes the usual part of a table by pixel, and so takes its pages at the start. Otherwise the first sweep,
 * which is the longest as it is, would wait for each of them. */
#define CLAIM_USUAL_PIXELS(table) explicit_bzero((table), SWEEP_USUAL_PIXELS * sizeof *(table))
