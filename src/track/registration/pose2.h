/* pose2.h: what the registration methods do with an object's pose. */
#pragma once

#include "base/geometry.h"
#include "base/plane.h"

/* Takes the points into the frame of pose; if they pass capacity (2 or more), as many evenly spaced in the
 * list. Returns how many. */
int pose2_gather(struct pose2 pose, const float (*xy)[2], int count, int capacity, float *x, float *y);

/* count must be positive. */
struct pose2 pose2_at_centroid(const float (*xy)[2], int count, double heading);

/* map * form * transpose(map): a covariance or an information matrix in other coordinates. */
struct mat3 pose2_carry(struct mat3 map, struct mat3 form);
