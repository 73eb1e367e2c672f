/* mount_monitor.h: holds the LiDAR's mounting to account. All zeros is a fresh watch. */
#pragma once

#include <stdbool.h>

#include "base/geometry.h"

struct mount_monitor {
    bool slipped;
    double straight_s;   /* of straight riding seen so far, up to the averages' memory */
    struct vec3 forward; /* the mean direction of travel, along the body's axes */
    double roll_rad;     /* the mean lean */
};

/* On a straight road a bike is upright and goes where it points. The attitude is against gravity. */
void mount_monitor_step(struct mount_monitor *watch, struct quat attitude, struct vec3 velocity_mps,
                        double yaw_rate_radps, double elapsed_s);
