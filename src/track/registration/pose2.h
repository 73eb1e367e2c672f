/* pose2.h: an object's place in a level frame, shared by the registration methods. */
#pragma once

#include "base/geometry.h"

/* Metres, and radians anticlockwise from x. Matrices over a pose are ordered x, y, heading. */
struct pose2 {
    double x, y, heading;
};

/* Takes the points into the frame of pose; if they pass capacity (2 or more), as many evenly spaced in the
 * list. Returns how many. */
int pose2_gather(struct pose2 pose, const float (*xy)[2], int count, int capacity, float *x, float *y);

/* count must be positive. */
struct pose2 pose2_at_centroid(const float (*xy)[2], int count, double heading);

/* The pose that stands at offset in the frame of pose. */
struct pose2 pose2_compose(struct pose2 pose, struct pose2 offset);

/* map * form * transpose(map): a covariance or an information matrix in other coordinates. */
struct mat3 pose2_carry(struct mat3 map, struct mat3 form);
