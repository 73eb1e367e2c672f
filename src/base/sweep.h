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
#include "base/lined.h"

enum {
    SWEEP_MAX_RINGS = 128,
    SWEEP_MAX_COLUMNS = 4608,                  /* an HDL-32E at 300 rpm, or at 600 rpm with two echoes */
    SWEEP_MAX_PIXELS = 64 * SWEEP_MAX_COLUMNS, /* or 128 rings of 2,304 columns */
    SWEEP_USUAL_STRIDE = 32,
    SWEEP_USUAL_PIXELS = SWEEP_USUAL_STRIDE * 2176, /* an HDL-32E at 600 rpm */
    /* Tables that are read side by side would otherwise compete for the same few lines of the cache. */
    SWEEP_TABLE_PIXELS = SWEEP_MAX_PIXELS + 192,
    SCAN_STEPS = 128,
};

/* A firing that the bike, its load or its rider stops has a negative range_m: its echo's, negated, or else
 * this. */
#define SWEEP_OWN_RANGE (-0.01F)

/* By ring, with the rotor at azimuth 0. */
struct beams {
    LINED float direction[3][SWEEP_MAX_RINGS], origin_m[3][SWEEP_MAX_RINGS];
};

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

    /* A sensor's own packets give ranges along known beams, and then x, y and z are not kept. Use
     * sweep_point. */
    bool by_beams;
    struct beams beams;
    float rotor[SWEEP_MAX_COLUMNS][2]; /* with beams: the cosine and sine of each column's azimuth */

    LINED float range_m[SWEEP_TABLE_PIXELS]; /* 0 without an echo */
    uint8_t intensity[SWEEP_TABLE_PIXELS];
    float x[SWEEP_TABLE_PIXELS], y[SWEEP_TABLE_PIXELS], z[SWEEP_TABLE_PIXELS];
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
    LINED float x[SWEEP_TABLE_PIXELS], y[SWEEP_TABLE_PIXELS], z[SWEEP_TABLE_PIXELS];
    float height_m[SWEEP_TABLE_PIXELS]; /* above the ground, once that is labelled */
    uint8_t label[SWEEP_TABLE_PIXELS];
};

static inline int sweep_pixels(const struct sweep *sweep)
{
    return sweep->columns * sweep->stride;
}

static inline bool holds_second_echoes(const struct sweep *sweep, int column)
{
    return column > 0 && sweep->azimuth_rad[column] == sweep->azimuth_rad[column - 1];
}

/* Finite, but meaningless without an echo. */
static inline vec3s sweep_point_at(const struct sweep *sweep, int column, int ring)
{
    const int pixel = column * sweep->stride + ring;
    if (!sweep->by_beams)
        return (vec3s){{sweep->x[pixel], sweep->y[pixel], sweep->z[pixel]}};
    const struct beams *beams = &sweep->beams;
    const float range_m = fabsf(sweep->range_m[pixel]), *rotor = sweep->rotor[column];
    const float x = range_m * beams->direction[0][ring] + beams->origin_m[0][ring],
                y = range_m * beams->direction[1][ring] + beams->origin_m[1][ring];
    return (vec3s){{x * rotor[0] - y * rotor[1], x * rotor[1] + y * rotor[0],
                    range_m * beams->direction[2][ring] + beams->origin_m[2][ring]}};
}

static inline vec3s sweep_point(const struct sweep *sweep, int pixel)
{
    return sweep_point_at(sweep, pixel / sweep->stride, pixel % sweep->stride);
}

static inline vec3s scan_point(const struct scan *scan, long pixel)
{
    return (vec3s){{scan->x[pixel], scan->y[pixel], scan->z[pixel]}};
}

/* Zeroes the usual part of a table by pixel, and so takes its pages at the start. Otherwise the first sweep,
 * which is the longest as it is, would wait for each of them. */
#define CLAIM_USUAL_PIXELS(table) explicit_bzero((table), SWEEP_USUAL_PIXELS * sizeof *(table))
