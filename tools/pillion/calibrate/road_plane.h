/* road_plane.h: the road around the LiDAR, as a plane in the LiDAR's frame. */
#pragma once

#include "base/sweep.h"

struct road_plane {
    bool found;
    struct vec3 up;
    double height_m; /* of the LiDAR above it */
};

/* From the sweep as it was measured, knowing only that the road is likelier to lie square to `up` than along
 * it. */
struct road_plane road_plane_guess(const struct sweep *sweep, struct vec3 up);

/* The same, within 45 degrees of `up`, and far enough out for a LiDAR whose beams are nearly level. */
struct road_plane road_plane_beneath(const struct sweep *sweep, struct vec3 up);

/* From the de-skewed scan, in the LiDAR's frame at mid-sweep, and within 45 degrees of `up`. */
struct road_plane road_plane_measure(const struct scan *scan, struct vec3 up);

/* scan_from_lidar at mid-sweep, where it is known best. */
struct pose scan_middle_pose(const struct scan *scan);
