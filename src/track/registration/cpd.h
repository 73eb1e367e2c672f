/* cpd.h: rigid coherent point drift between one object's clusters in two sweeps, with motion calibration.
 * Each point is matched softly to all the others, which suits clusters too sparse to have surfaces.
 *
 * Points are in one level frame fixed to the ground, in metres. A cluster of more than CPD_POINTS is thinned
 * evenly. Never allocates. */
#pragma once

#include "track/registration/pose2.h"

#include <stdbool.h>

enum { CPD_POINTS = 24 };

/* Calibrated: the turn is about the object and not about the frame's origin, so the shift is how it
 * travelled. */
struct cpd_motion {
    double shift_x_m, shift_y_m; /* of the point of the object that was the earlier cluster's centroid */
    double turn_rad;
    double sigma_m; /* the scatter left between the two clusters, per axis */
};

/* Returns false when either cluster is empty. vector picks the kernels' build (config_use_vector). */
bool cpd_register(const float (*before)[2], int before_count, const float (*after)[2], int after_count,
                  bool vector, struct cpd_motion *out);
