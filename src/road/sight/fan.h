/* fan.h: the beams towards one bearing from the bike, and how far they cover a car without a gap.
 *
 * The car is 1.5 m tall and 1.8 m wide. The road is taken as level across and as sloping with the bike along.
 */
#pragma once

#include "base/kernel.h"
#include "base/sweep.h"
#include "config/sensor_settings.h"

/* How the LiDAR stands in the bike frame, which does not lean. */
struct stance {
    struct pose bike_from_lidar;
    struct bike_settings outline;
    int rings;
    float ring_sine[SWEEP_MAX_RINGS]; /* of each elevation */
};

/* By ring. */
struct fan {
    int rings;
    bool upside_down;                   /* the rings count from the top */
    float near_m;                       /* where a car in the next lane, or just ahead, would be */
    float azimuth_rad[SWEEP_MAX_RINGS]; /* the LiDAR's, at which the ring crosses the bearing */
    /* Between which it meets the car, from the bike's origin; until_m is 0 if it never does. */
    float from_m[SWEEP_MAX_RINGS], until_m[SWEEP_MAX_RINGS];
};

/* `towards` is a level unit vector in the bike frame. */
void fan_cut(struct fan *fan, const struct stance *stance, struct vec3 towards, bool vector);

/* To the first stretch that no beam covers; 0 if that is at near_m. Has no upper limit. */
float fan_reach_m(const struct fan *fan);

/* The upright plane along a bearing. */
struct slice {
    vec3s towards, up;           /* in the LiDAR's frame */
    float offset_m;              /* of the LiDAR along it */
    float to_top_m, to_bottom_m; /* how far a beam falls before it meets the car, and before it is under it */
};

KERNEL_DECLARE(void, cut_cones, (struct fan * fan, const struct slice *slice, const float *ring_sine));
