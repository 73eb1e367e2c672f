/* odometry.h: carries the filter from one sweep to the next: predict, match, and choose which match to
 * believe. */
#pragma once

#include "ego/sweep_match.h"

struct odometry {
    /* Set once. */
    struct pose imu_frame_from_lidar;
    bool deskew;

    struct filter filter;         /* at the middle of the latest sweep */
    struct trajectory trajectory; /* through that sweep */
    struct vec3 rate_radps;       /* the mean over its first half, which no forecast touches; in the world */
    struct sweep_signs usual;     /* of the latest few matches */
    bool on_prior;
    double moving_share; /* of the last sample, by the tracker's word */
    double unanchored_s; /* since landmarks last gave the distance travelled */
    bool landmarks_seen; /* the latest sweep showed fixed ones, whether or not they matched */

    /* Scratch space. */
    struct sweep_sample sample;
    struct ndt_pass pass;
};

struct odometry_outcome {
    bool matched;              /* otherwise the pose is only predicted */
    bool anchored;             /* landmarks gave the distance travelled */
    bool fixed;                /* and some of them cannot be vehicles */
    bool adrift;               /* another direction than that of travel was left free */
    struct vec3 predicted_mps; /* the velocity before the match */
    double test_ratio;         /* of that distance, or NAN */
    double prior_fit;          /* the share of the sample that the prior map explains */
};

/* Moves the filter to the sweep's middle and places the picked sample. imu is NULL, or covers the way. */
void odometry_predict(struct odometry *odometry, const struct imu_log *imu, const struct sweep *sweep);

/* Corrects the filter's motion and the trajectory, but not the covariance. */
void odometry_correct(struct odometry *odometry, const double *error);

/* Brings the trajectory into line with a filter whose motion was corrected from `was`. */
void odometry_catch_up(struct odometry *odometry, const struct motion *was);

/* Predicts, and corrects by the prior map if there is one and it fits, else by the local map. */
struct odometry_outcome odometry_follow(struct odometry *odometry, const struct imu_log *imu,
                                        const struct sweep *sweep, const struct map_link *local,
                                        const struct map_link *prior);

/* Once the sweep's scan has its last labels. */
void odometry_note_movers(struct odometry *odometry, const struct scan *scan);
