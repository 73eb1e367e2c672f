/* icp_kernel.h: the searches of icp.c. At these sizes trying every pair in vector lanes beats any tree. */
#pragma once

#include "base/kernel.h"
#include "track/registration/icp.h"

struct icp_cloud {
    int count;
    float x[ICP_CLUSTER_POINTS], y[ICP_CLUSTER_POINTS];
};

/* The spread of the model about each of its points. */
struct icp_patches {
    float radius2_m2[ICP_MODEL_POINTS]; /* the patch's radius, squared: wider where the model is sparse */
    float count[ICP_MODEL_POINTS];
    float xx[ICP_MODEL_POINTS], xy[ICP_MODEL_POINTS], yy[ICP_MODEL_POINTS]; /* covariance */
};

/* For each point of the cloud, the nearest of a model that is not empty. Both are in the object's frame. */
KERNEL_DECLARE(void, icp_nearest,
               (const struct icp_model *model, const struct icp_cloud *cloud,
                int nearest[ICP_CLUSTER_POINTS]));

KERNEL_DECLARE(void, icp_find_patches, (const struct icp_model *model, struct icp_patches *out));
