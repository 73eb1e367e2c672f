/* path.h: the bike's line of travel. Ahead it is where the bike is expected to go; behind, it is the lane
 * that the bike is now in, along the road that it came by. One of its points is the bike frame's origin. */
#pragma once

#include "road/lane.h"
#include "road/road_shape.h"

enum { PATH_TRAIL_M = 75 };

/* Starts zeroed. */
struct path {
    struct steering steering;
    struct traffic_trail traffic;
    struct rows rows;
    struct road_shape road;
    struct lane lane;
    struct frame2 pose; /* the bike's in the world, at the last call */
    double since_trail_m;
    int trail_count;
    double
        trail_rad[PATH_TRAIL_M]; /* the road's heading in the world at each metre behind, the nearest first */
};

/* Reads the report's ego and tracks, and writes its path and path->lane. dt_s is the time since the last
 * call, or 0 for the first. roadside may be empty, and place NULL. */
void path_update(struct path *path, const struct roadside *roadside, const struct map_place *place,
                 double dt_s, struct report *report);

/* The last step of path_update, for a caller that has updated the steering and knows path->road otherwise. */
void path_follow_road(struct path *path, const struct course *course, double dt_s, struct report *report);
