/* fan.h: the beams towards one bearing from the bike, and how far they cover a car without a gap.
 *
 * The car is 1.5 m tall and 1.8 m wide. The road is taken as level across and as sloping with the bike along.
 */
#pragma once

#include "base/sweep.h"
#include "config/sensor_settings.h"

/* How the LiDAR stands in the bike frame, which does not lean. */
struct stance {
    struct pose bike_from_lidar;
    struct bike_settings outline;
    int rings;
    float ring_sine[SWEEP_MAX_RINGS]; /* of each elevation */
};

struct beam {
    int ring;
    float azimuth_rad;     /* the LiDAR's, at which the ring crosses the bearing */
    float from_m, until_m; /* from the bike's origin, between which it meets the car */
};

/* Holds only the beams that meet the car somewhere, the lowest first. */
struct fan {
    int count;
    float near_m; /* where a car in the next lane, or just ahead, would be */
    struct beam beam[SWEEP_MAX_RINGS];
};

/* `towards` is a level unit vector in the bike frame. */
void fan_cut(struct fan *fan, const struct stance *stance, struct vec3 towards);

/* To the first stretch that no beam covers; 0 if that is at near_m. May be INFINITY. */
float fan_reach_m(const struct fan *fan);
