/* icp.h: model-free tracking. An object's shape is the cluster that it has shown so far, and each new cluster
 * is registered to it.
 *
 * Points and poses are in one level frame, in metres. Pass the cluster's outline (the nearest return in each
 * direction): scan lines across a roof stay with the sensor, and say nothing of how the object moved. A
 * cluster of more than ICP_CLUSTER_POINTS is thinned evenly. Nothing here allocates. */
#pragma once

#include "track/registration/pose2.h"

#include <stdbool.h>

enum { ICP_MODEL_POINTS = 64, ICP_CLUSTER_POINTS = 48 };

/* The accumulated cluster, in the object's frame. All zeros is an empty model. */
struct icp_model {
    int count;
    float x[ICP_MODEL_POINTS], y[ICP_MODEL_POINTS];
    uint8_t age[ICP_MODEL_POINTS];  /* clusters absorbed since the point was last seen */
    uint8_t hits[ICP_MODEL_POINTS]; /* sightings averaged into it */
};

struct icp_result {
    /* Of the model's frame. In a direction that the shape does not fix, it stays at the prediction. */
    struct pose2 pose;
    /* The inverse covariance of pose. It is singular where the shape says nothing: along a lone flat side,
     * and in the heading of something as small as a person. */
    struct mat3 information;
    float fit;   /* the share of the cluster that lies on the model, 0 to 1 */
    float rms_m; /* of that share, from the model's surface */
};

/* Adds a cluster seen with the object at pose. Points stay well spread, and what has not been seen for ten
 * calls is forgotten. */
void icp_absorb(struct icp_model *model, struct pose2 pose, const float (*xy)[2], int count, bool vector);

/* Moves the object's frame to the given place within its old one; the points stay where they are on the road.
 */
void icp_move_origin(struct icp_model *model, struct pose2 new_origin);

/* predicted should be within about 0.7 m and 10 degrees. vector picks the kernels' build (config_use_vector).
 * Returns false, and leaves out alone, when fewer than three points find the model. */
bool icp_register(const struct icp_model *model, struct pose2 predicted, const float (*xy)[2], int count,
                  bool vector, struct icp_result *out);
