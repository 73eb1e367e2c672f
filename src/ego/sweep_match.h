/* sweep_match.h: the filter's measurement: NDT matching of a sweep that was taken on the move.
 *
 * A sample of the sweep is cut into slices of time. Each slice pulls on the pose at its own moment, so the
 * match corrects the velocity and the spin along with the pose, and with them the de-skew. */
#pragma once

#include "ego/ego.h"
#include "ego/ndt_step.h"
#include "ego/trajectory.h"

struct sweep_slice {
    int first, count;
    double from_middle_s;
    struct vec3 origin; /* in the world: the IMU frame at that moment, as predicted */
};

struct sweep_sample {
    uint32_t phase;
    int pixel_count, pixels[NDT_MAX_POINTS];
    struct ndt_points points; /* along the world's axes, from their slice's origin */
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
    int weak_count; /* directions left uncorrected */
};

void sweep_sample_pick(struct sweep_sample *sample, const struct sweep *sweep, bool vector);

/* Places the picked pixels by a predicted trajectory. */
void sweep_sample_place(struct sweep_sample *sample, const struct sweep *sweep,
                        const struct trajectory *trajectory, struct pose imu_frame_from_lidar, bool deskew);

/* Iterates from the error already in match, which may be out by slack_m at a typical range. The filter is the
 * prediction that placed the sample. pass is scratch space, with its `vector` set. */
void sweep_match(struct sweep_match *match, const struct sweep_sample *sample, const struct filter *filter,
                 const struct map_link *map, double slack_m, struct ndt_pass *pass);
