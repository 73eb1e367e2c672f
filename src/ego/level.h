/* level.h: which way is up: at the start, and as the ride goes on. */
#pragma once

#include "ego/sweep_match.h"

struct level {
    struct vec3 up;        /* the filter's, smoothed: that one wavers until it has told tilt from bias */
    double unrest_s;       /* until the IMU's own attitude has got over the latest bend or braking */
    double since_ground_m; /* ridden since the road's slope was last looked at */
    bool device_heard;     /* the IMU's own attitude has been taken in, which is worth doing once */
};

/* For a world that has just been levelled as well as can be. */
void level_begin(struct level *level);

/* For a bike that has been found at rest, whose IMU's own attitude need not be waited for. */
void level_rest(struct level *level);

/* The road's normal along the body's axes. Returns false when no plane passes under the tyres. */
bool level_find_road(const struct sweep *sweep, struct pose body_from_lidar, struct vec3 *up);

/* The attitude that has this up along its own axes, and this heading. */
struct quat level_attitude(struct vec3 up, double yaw_rad);

/* Improves the filter's up by the IMU's own attitude or, when imu is NULL, by the road's mean slope. */
void level_aid(struct level *level, struct filter *filter, const struct imu_log *imu,
               const struct sweep *sweep, struct pose body_from_lidar);

/* The turn, too small for anything to notice, by which a tilted world is to be set right. A stiff one
 * keeps half a degree. */
struct quat level_world_turn(struct level *level, const struct filter *filter, bool stiff, double elapsed_s);

/* The shortest turn that takes a unit vector to the z axis. */
struct quat level_turn_to_z(struct vec3 up);
