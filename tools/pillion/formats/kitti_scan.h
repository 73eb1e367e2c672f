/* kitti_scan.h: a KITTI scan's rows of x, y, z and reflectance, put back into rings and columns. */
#pragma once

#include <stddef.h>

#include "base/sweep.h"

/* A turn has about 2,140 firings; a few more columns leave room for their uneven spacing. */
enum { KITTI_RINGS = 64, KITTI_COLUMNS = 2170, KITTI_MAX_POINTS = 300000 };

/* The upper 32 beams meet this far above KITTI's origin. Sweeps have their origin there instead, so that a
 * ring keeps one elevation at every range. */
#define KITTI_BEAMS_ABOVE_ORIGIN_M 0.2

/* All zero knows no elevations; the first scan that shows every ring sets them for good. */
struct kitti_rings {
    bool known;
    float elevation_rad[KITTI_RINGS];
};

/* Fills in the sweep, whose start_ns and end_ns the caller has set. Rows that are not finite are left out,
 * and returns from KITTI's car are marked as its own. Returns the number of points placed, or -1 if the rows
 * are not in KITTI's order, ring after ring. */
int kitti_scan_to_sweep(const float (*rows)[4], int count, struct kitti_rings *rings, struct sweep *sweep);
