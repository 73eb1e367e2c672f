/* ride_log.h: a calibration ride as the LiDAR alone saw it, and beside that what the IMU sent. */
#pragma once

#include "tools/pillion/calibrate/own_shape.h"
#include "tools/pillion/calibrate/road_plane.h"
#include "tools/pillion/common/ride.h"

/* What comes after the first five minutes at 10 Hz and 400 Hz is not used. */
enum { RIDE_LOG_SWEEPS = 3000, RIDE_LOG_SAMPLES = 120000 };

/* At the middle of a sweep. */
struct logged_sweep {
    int64_t t_ns;
    struct pose world_from_lidar;
    struct road_plane road;
};

struct ride_log {
    int sweep_count, sample_count;
    struct logged_sweep sweeps[RIDE_LOG_SWEEPS];
    struct imu_sample samples[RIDE_LOG_SAMPLES]; /* without any time offset */
    struct own_shape shape;
};

/* The road in the first sweep that shows one, however the LiDAR is mounted. `ride` gives only the path and
 * times. */
bool ride_log_first_road(const struct ride *ride, const struct config *config, struct road_plane *road,
                         struct pillion_error *error);

/* Follows the ride with config's mounting, which need be right only roughly. */
bool ride_log_fill(struct ride_log *log, const struct ride *ride, const struct config *config,
                   struct pillion_error *error);

/* Whether the pose was followed without a break from one logged sweep to a later one. */
bool ride_log_is_unbroken(const struct ride_log *log, int from, int to);

/* The vertical of the upright bike, in the LiDAR's frame. */
static inline struct vec3 up_in_lidar(const struct config *config)
{
    return quat_rotate(quat_inverse(config_body_from_lidar(config).rotation), (struct vec3){0, 0, 1});
}
