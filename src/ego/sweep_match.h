/* sweep_match.h: the filter's measurement: NDT matching of a sweep that was taken on the move.
 *
 * A sample of the sweep is cut into slices of time. Each slice pulls on the pose at its own moment, so the
 * match corrects the velocity and the spin along with the pose, and with them the de-skew.
 *
 * Every point has a say in where the bike is across the road. How far it has come, only landmarks say. */
#pragma once

#include "ego/anchor.h"
#include "ego/ego.h"
#include "ego/ndt_step.h"
#include "ego/trajectory.h"
#include "map/sample.h"

struct sweep_slice {
    int first, count;
    double from_middle_s;
    struct vec3 origin; /* in the world: the IMU frame at that moment, as predicted */
};

struct sweep_sample {
    /* Set by the owner. The next pick takes fewer points while an IMU steadies the heading, and fewest when
     * lean, among many landmarks. It takes more for a thorough survey, whose drift a map keeps, and which is
     * neither. */
    bool steadied, lean, thorough;
    int pixel_count, pixels[NDT_MAX_POINTS];
    struct landmark_view view;
    int8_t landmarks[NDT_MAX_POINTS]; /* of enum landmark; -1 until it is asked for */
    struct vec3 ahead;                /* the way of travel, in the world */
    struct ndt_points points;         /* along the world's axes, from their slice's origin */
    int slice_count;
    struct sweep_slice slices[NDT_MAX_BATCHES];
};

/* No one figure shows a wrong match: a road fits anywhere, and so do the walls along it. */
struct sweep_signs {
    double overlap;           /* the share of the sample that met a voxel fit for matching */
    double agreement;         /* of those, the share on their voxel's surface */
    double upright_share;     /* the share of the sample that met an upright surface */
    double upright_agreement; /* of those, the share on it */
    double facing_share;      /* the share of the sample on surfaces that face the direction of travel */
};

struct sweep_match {
    double error[FILTER_SIZE];
    struct normal_equations evidence;
    struct sweep_signs signs;
    int weak_count; /* directions left uncorrected, the way of travel among them */
    struct anchor anchor;
    double test_ratio; /* of the distance that the anchor gave, whether or not that was then refused */
};

struct match_terms {
    double slack_m; /* how far the error already in the match may be out, at a typical range */
    enum anchor_trust trust;
};

enum { FIRM_PLACES = 6 }; /* an anchor that is believed against the prediction */

#define SWEEP_MATCH_FAILED ((struct sweep_match){.weak_count = 6, .test_ratio = NAN})

/* Takes some of the picks. world_from_lidar is the LiDAR's attitude, to a degree or two. The sweep is
 * borrowed. */
void sweep_sample_pick(struct sweep_sample *sample, const struct sweep *sweep,
                       const struct sample_picks *picks, struct quat world_from_lidar, double lidar_height_m,
                       struct vec3 ahead, bool vector);

/* The share of the sample that is upright, and near enough to have been mapped. */
double sweep_sample_upright_share(const struct sweep_sample *sample);

/* How many of the sample are LANDMARK_FIXED. */
int sweep_sample_count_fixed(struct sweep_sample *sample);

/* Places the picked pixels by a predicted trajectory. */
void sweep_sample_place(struct sweep_sample *sample, const struct sweep *sweep,
                        const struct trajectory *trajectory, struct pose imu_frame_from_lidar, bool deskew);

/* Iterates from the error already in match. The filter is the prediction that placed the sample. pass is
 * scratch space, with its `vector` set. */
void sweep_match(struct sweep_match *match, struct sweep_sample *sample, const struct filter *filter,
                 const struct map_link *map, struct match_terms terms, struct ndt_pass *pass);
