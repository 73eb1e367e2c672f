/* path.h: the bike's line of travel. Ahead it is where the bike is expected to go; behind, it is the lane
 * that the bike is now in, along the road that it came by. One of its points is the bike frame's origin. */
#pragma once

#include "road/road_shape.h"

enum { PATH_TRAIL_M = 75 };

/* Starts zeroed. */
struct path {
    struct steering steering;
    struct traffic_trail traffic;
    struct road_shape road;
    double off_centre_m; /* to the left of the line about which the bike weaves */
    double since_trail_m;
    int trail_count;
    double
        trail_rad[PATH_TRAIL_M]; /* the road's heading in the world at each metre behind, the nearest first */
};

/* Reads the report's ego and tracks, and writes its path. dt_s is the time since the last call, or 0 for the
 * first. roadside may be empty. */
void path_update(struct path *path, const struct roadside *roadside, double dt_s, struct report *report);
