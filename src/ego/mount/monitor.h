/* monitor.h: holds the LiDAR's mounting to account. A bike goes where it points, has the road beneath it,
 * and leans only as its bends ask. All zeros is a fresh monitor. */
#pragma once

#include "ego/mount/road_finder.h"

/* The body's motion over one sweep, as the settings have it. */
struct mount_motion {
    bool known;               /* if not, the rest is not read */
    struct vec3 velocity_mps; /* along the body's axes */
    double roll_rad;          /* against gravity */
    double yaw_rate_radps;
};

/* Over the last seconds of riding. */
struct mount_means {
    double course_yaw_rad;           /* of the body, from its direction of travel */
    double pitch_rad, road_roll_rad; /* against the road */
    double roll_rad;                 /* against gravity */
    /* What may explain them. */
    double curvature_per_m, acceleration_mps2, balance_rad;
};

struct mount_monitor {
    struct road_finding road;
    int road_age; /* sweeps for which that finding has served */
    double road_elsewhere_s;
    uint64_t road_faults, course_faults; /* of PILLION_FAULT_BIT, for errors of a quarter turn or more */
    double astray_s;                     /* ridden sideways or backwards, less that ridden forwards */
    bool rode_forwards, leans, slipped;
    bool has_speed;
    double speed_mps;
    double camber_rad; /* the roll against the road, less that against gravity, as last found */
    double ridden_s;   /* up to the means' memory */
    struct mount_means means;
};

/* Returns the faults, as PILLION_FAULT_BIT: mount_slipped, and with it the name of a gross error. A fault
 * stays until the ride shows the mounting to be right. */
uint64_t mount_monitor_step(struct mount_monitor *monitor, const struct sweep *sweep,
                            struct pose body_from_lidar, const struct mount_motion *motion);
