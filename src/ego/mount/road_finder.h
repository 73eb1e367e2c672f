/* road_finder.h: looks for the road in a sweep without trusting the mounting's angles. */
#pragma once

#include "base/sweep.h"

/* Each normal points from the road to the LiDAR, along the axes that the settings give the body. */
struct road_finding {
    bool beneath; /* a road lies under the tyres, within a lean */
    struct vec3 up;
    bool elsewhere; /* none does, but a plane at the LiDAR's height hides all that lies on another side */
    struct vec3 elsewhere_up;
};

/* `last` is the finding in the sweep before, or all zero. */
struct road_finding road_find(const struct sweep *sweep, struct pose body_from_lidar,
                              const struct road_finding *last);
