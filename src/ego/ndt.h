/* ndt.h: aligns a rigid set of points with a table of voxels, by the normal distributions transform. */
#pragma once

#include "base/sweep.h"
#include "map/voxel_table.h"

enum { NDT_MAX_POINTS = 4096 };

/* In any frame whose origin is near them, such as a scan's. */
struct ndt_points {
    int count;
    float x[NDT_MAX_POINTS], y[NDT_MAX_POINTS], z[NDT_MAX_POINTS];
};

enum ndt_basin {
    NDT_NARROW, /* the guess is within about 0.2 m and 0.5 degrees */
    NDT_WIDE,   /* within about 1 m and 4 degrees; some ten times the work, and as exact in the end */
};

/* A small motion is six numbers along the map's axes: a shift in metres, then a turn in radians about the
 * origin of the points' frame. */
struct ndt_result {
    struct pose map_from_points;
    double information[6][6]; /* of such a motion, as if points erred independently; 0 in weak directions */
    double overlap;           /* the share of the points that met a voxel fit for matching */
    double fit;               /* the share of all the points that lie on their voxel's surface */
    double upright_fit; /* of those that met an upright surface, the share on it; a road fits anywhere */
    int weak_count;     /* directions that the scene leaves free, and in which the guess was kept */
    double weak[6][6];  /* those directions, weakest first */
    bool converged;
};

/* Picks about `wanted` well-spread points, in the scan's frame, leaving out LABEL_MOVING and LABEL_STRAY. */
void ndt_thin(const struct scan *scan, int wanted, struct ndt_points *out, bool vector);

/* Work is bounded by the number of points. Nothing is allocated or kept. */
struct ndt_result ndt_align(const struct ndt_points *points, const struct voxel_table *voxels,
                            struct pose guess, enum ndt_basin basin, bool vector);
