/* box_likelihood.h: how well a vehicle's box explains a cluster, for many poses of the box at once.
 *
 * The plane is cut into a band along each side that faces the sensor, the rest of the box, and the outside.
 * A return is a blur about its position, and scores each region's weight times its share in that region. */
#pragma once

#include "base/kernel.h"

enum { BOX_POINTS = 24, BOX_POSES = 64 };

/* The score of a return wholly in each region. */
#define BOX_SCORE_BAND 1.0F
#define BOX_SCORE_INSIDE 0.4F
#define BOX_SCORE_OUTSIDE (-1.0F)

/* x is along the vehicle and y to its left. */
struct box_model {
    float length_m, width_m;
    int end_seen;  /* 1 the front, -1 the rear, 0 neither */
    int side_seen; /* 1 the left, -1 the right, 0 neither */
    float band_m;  /* the width of a band, which straddles its side */
    float blur_m;  /* the standard deviation of a return */
};

struct box_cloud {
    int count;
    float x[BOX_POINTS], y[BOX_POINTS];
};

/* Each pose turns the box about the cloud's origin by a small angle (under 0.8 rad), and then has its centre
 * at x, y along the turned axes. */
struct box_poses {
    float x[BOX_POSES], y[BOX_POSES], turn_rad[BOX_POSES];
};

/* The mean score of the cloud's points, which must not be empty, for each pose. */
KERNEL_DECLARE(void, box_likelihood,
               (const struct box_model *model, const struct box_cloud *cloud, const struct box_poses *poses,
                float score[BOX_POSES]));
