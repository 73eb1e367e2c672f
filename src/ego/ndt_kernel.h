/* ndt_kernel.h: the sums of one Gauss-Newton step, over points that are paired with voxels. */
#pragma once

#include "map/voxel_kernel.h"

enum { NDT_BATCH = 256 };

/* Along the map's axes. count is a multiple of KERNEL_LANES; spare pairs have no information. */
struct ndt_pairs {
    int count;
    LINED float arm[3][NDT_BATCH]; /* the point, from the centre of turning */
    float error[3][NDT_BATCH];     /* the point, from its voxel's mean */
    float information[6][NDT_BATCH], depth_m[NDT_BATCH];
};

/* Points, and the surfaces of the voxels that they meet, still packed. */
struct ndt_meetings {
    struct voxel_places places;
    int32_t surface[3][NDT_BATCH];
};

/* Gives each place the surface of its own voxel. With a reach above 0 it also tries the voxel behind each
 * face that is so near, and takes the nearest surface, from whose voxel its offset then counts. */
KERNEL_DECLARE(void, ndt_meet,
               (const struct voxel_table *voxels, float reach_m, int count, struct ndt_meetings *meetings));

/* centre is that of turning, from the places' anchor. Overwrites some meetings beyond count. */
KERNEL_DECLARE(void, ndt_unpack,
               (struct ndt_meetings * meetings, int count, const float *centre,
                struct ndt_pairs *restrict pairs));

/* How far the pose may still be out. Points within that of a surface keep their weight. */
struct ndt_slack {
    float shift_m, turn_rad;
};

enum ndt_sum {
    NDT_HESSIAN = 0, /* the upper triangle, row after row */
    NDT_GRADIENT = 21,
    NDT_MET = 27,
    NDT_FITTING,
    NDT_UPRIGHT_MET,
    NDT_UPRIGHT_FITTING,
    NDT_SUM_COUNT
};

/* What each pair of a batch has to say about one motion. */
struct ndt_resistance {
    LINED float stiffness[NDT_BATCH],
        pull[NDT_BATCH];      /* its shares of the hessian and the gradient, in that motion */
    float fitting[NDT_BATCH]; /* 1 on its surface, else 0 */
    float chance[NDT_BATCH]; /* that a point anywhere in the voxel would be on it; 0 if the motion only slides
                                it */
};

/* Adds to sums, which has NDT_SUM_COUNT elements. */
KERNEL_DECLARE(void, ndt_sum, (const struct ndt_pairs *pairs, struct ndt_slack slack, double *sums));

/* The weighted number of pairs that a small motion (a shift, then a turn) would lift off their surface, as
 * opposed to sliding them along it. */
KERNEL_DECLARE(float, ndt_support,
               (const struct ndt_pairs *pairs, struct ndt_slack slack, const float *motion));

KERNEL_DECLARE(void, ndt_resist,
               (const struct ndt_pairs *pairs, struct ndt_slack slack, const float *motion,
                struct ndt_resistance *restrict out));
