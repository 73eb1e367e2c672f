/* trajectory.h: the IMU frame's path through one sweep, and the sweep de-skewed by it. */
#pragma once

#include "base/kernel.h"
#include "base/sweep.h"
#include "ego/filter.h"

enum { TRAJECTORY_STEPS = 16 }; /* even, and a divisor of SCAN_STEPS */

/* The filter stands at the middle of a sweep. There pose and velocity are least entangled, and the IMU's late
 * samples, which the end must do without, are still to come for the next prediction. */
struct trajectory {
    double duration_s;
    struct pose knots[TRAJECTORY_STEPS + 1]; /* world_from_imu_frame at even steps from start to end */
};

/* The LiDAR at each knot, in a frame with the world's axes. */
struct lidar_path {
    float steps_per_s;
    isometry knots[TRAJECTORY_STEPS + 1];
};

static inline int64_t sweep_middle_ns(const struct sweep *sweep)
{
    return sweep->start_ns + (sweep->end_ns - sweep->start_ns) / 2;
}

/* Moves the filter, which is not past the sweep's start, to its middle. imu is as for filter_predict. */
void trajectory_predict(struct trajectory *trajectory, struct filter *filter, const struct imu_log *imu,
                        const struct sweep *sweep);

/* Applies the first FILTER_SEEN errors of the filter to every knot. */
void trajectory_correct(struct trajectory *trajectory, const double *error);

struct pose trajectory_at(const struct trajectory *trajectory, double since_start_s);

/* Over some steps, in the world. */
struct vec3 trajectory_rate_radps(const struct trajectory *trajectory, int from_knot, int to_knot);

/* Without deskew every firing gets the pose of the sweep's middle. */
void trajectory_lidar_path(const struct trajectory *trajectory, struct pose imu_frame_from_lidar,
                           struct vec3 origin, bool deskew, struct lidar_path *out);

/* Writes all of the scan but its heights. */
void trajectory_deskew(const struct lidar_path *path, const struct sweep *sweep, struct vec3 origin,
                       bool vector, struct scan *scan);

/* The first of the two knots that a moment lies between. step counts knots from the sweep's start. */
static inline int knot_before(float step)
{
    return clamp_int((int)step, 0, TRAJECTORY_STEPS - 1);
}

static inline isometry lidar_path_at(const struct lidar_path *path, float step)
{
    const int before = knot_before(step);
    const isometry *a = &path->knots[before], *b = a + 1;
    const float share = step - (float)before;
    isometry out;
    for (int i = 0; i < 4; i++)
        for (int j = 0; j < 4; j++)
            out.raw[i][j] = a->raw[i][j] + share * (b->raw[i][j] - a->raw[i][j]);
    return out;
}

/* Places each firing by the pose at its own time, and labels it LABEL_NOVEL or LABEL_NONE. */
KERNEL_DECLARE(void, deskew, (const struct lidar_path *path, const struct sweep *sweep, struct scan *scan));
