/* ndt_step.h: the parts of an NDT iteration, shared by the rigid matcher and the filter's update.
 * ndt.h says what the six numbers of a motion are. */
#pragma once

#include "ego/ndt.h"
#include "ego/ndt_kernel.h"

/* A turn counts as the shift that it gives a point this far out. */
#define NDT_TYPICAL_RANGE_M 15.0

enum { NDT_MAX_BATCHES = NDT_MAX_POINTS / NDT_BATCH };

/* One pass over the points. The caller sets voxels, slack and vector, and zeroes the count. */
struct ndt_pass {
    const struct voxel_table *voxels;
    struct ndt_slack slack;
    bool vector;
    int batch_count;
    struct ndt_pairs batches[NDT_MAX_BATCHES];
};

/* The normal equations: the best motion solves hessian * motion = -gradient. */
struct ndt_system {
    double hessian[6][6], gradient[6];
    double met, fitting, upright_met, upright_fitting; /* numbers of points */
};

/* The directions that the scene leaves free, and the matrix that takes them out of a gradient. */
struct ndt_degeneracy {
    int count;
    double directions[6][6], projector[6][6];
};

/* An error of this size at a typical range, shared between shift and turn. */
static inline struct ndt_slack ndt_slack_of(double slack_m)
{
    return (struct ndt_slack){(float)slack_m, (float)(0.6 * slack_m / NDT_TYPICAL_RANGE_M)};
}

/* Pairs up to NDT_BATCH points, from `first` on, with voxels, and adds them to the pass as a batch. */
void ndt_pair(struct ndt_pass *pass, const struct ndt_points *points, int first, int count,
              struct pose map_from_points);

struct ndt_system ndt_system_of(const struct ndt_pass *pass, int first_batch, int batch_count);

/* The motion that the system resists least among those that shift by 1 m along a unit vector. In a bend it
 * turns as it goes, like the road. */
void ndt_travel(const struct ndt_system *system, struct vec3 ahead, double *motion);

/* whole is the system of every batch in the pass. */
struct ndt_degeneracy ndt_degenerate_directions(const struct ndt_pass *pass, const struct ndt_system *whole);

/* Leaves the system with no pull and no information in the free directions. */
void ndt_release(struct ndt_system *system, const struct ndt_degeneracy *degeneracy);

/* The size of a motion, in metres at a typical range. */
double ndt_motion_m(const double *motion);

struct pose ndt_move(struct pose map_from_points, const double *motion);
