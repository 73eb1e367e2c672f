/* pe_cpd.h: the pose of a vehicle that shows few returns. Alone, a handful of points fits a box at almost any
 * heading; the direction of travel, or a track's prediction, narrows the search to where the box can be.
 *
 * Everything is in one level frame fixed to the ground, in metres. A cluster of more than 24 points is
 * thinned evenly. The same input gives the same answer, and nothing here allocates. */
#pragma once

#include "track/registration/cpd.h"

struct pe_cpd_view {
    const float (*xy)[2];
    int count;
    double sensor_x, sensor_y;
    double length_m, width_m; /* of the whole vehicle */
    bool vector;              /* picks the kernels' build (config_use_vector) */
};

struct pe_cpd_estimate {
    struct pose2 pose; /* the centre of the whole box, and the heading */
    struct mat3 covariance;
    /* 1 with every point on a side that faces the sensor, 0.7 with all within the box, 0 with all outside it.
     */
    float fit;
};

/* For a new vehicle: before is its cluster in an earlier sweep. Also gives the motion between the two.
 * Returns false when either cluster is empty, or the travel is too short (0.2 m) to have a direction. */
bool pe_cpd_start(const struct pe_cpd_view *view, const float (*before)[2], int before_count,
                  struct cpd_motion *motion, struct pe_cpd_estimate *out);

/* For a tracked one: the posterior, given the predicted pose and its covariance. The prior is part of the
 * answer, so a filter that takes the answer as a measurement should pass a prior several times wider than its
 * own. Returns false when the cluster is empty, or the covariance is singular or not finite. */
bool pe_cpd_update(const struct pe_cpd_view *view, struct pose2 prior, struct mat3 prior_covariance,
                   struct pe_cpd_estimate *out);
