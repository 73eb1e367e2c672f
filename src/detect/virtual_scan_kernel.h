/* virtual_scan_kernel.h: the per-point work of keeping range images and of looking things up in them. */
#pragma once

#include "base/kernel.h"
#include "base/sweep.h"

enum { PROBE_BATCH = 128, RANGE_UNITS_PER_M = 200, RANGE_OWN = 1 };

struct probe_points {
    LINED float x[PROBE_BATCH], y[PROBE_BATCH], z[PROBE_BATCH];
};

struct probe_directions {
    LINED float range_m[PROBE_BATCH], azimuth_rad[PROBE_BATCH], sine_elevation[PROBE_BATCH];
};

/* Eight ranges of one ring, or of one firing. */
typedef int16_t eight_ranges __attribute__((vector_size(16), aligned(2), may_alias));

/* Writes a row for each ring, since a look-up runs along one: the nearer echo of each firing. No echo becomes
 * 0, and a return from the bike itself RANGE_OWN. Rows are `pitch` apart, which is at least the columns,
 * rounded up to eights. */
KERNEL_DECLARE(void, pack_ranges, (const struct sweep *sweep, int pitch, int16_t *rows));

/* The azimuth of each point, after a transform. */
KERNEL_DECLARE(void, probe_azimuths,
               (const struct probe_points *points, int count, const isometry *transform, float *azimuth_rad));

KERNEL_DECLARE(void, probe_to_polar,
               (const struct probe_points *points, int count, struct probe_directions *out));
