/* landmarks.h: whether an echo can show how far the bike has come, judged by shape alone.
 *
 * The road, a rail and a tunnel's wall look the same from everywhere along them, so whatever pattern the
 * beams draw there travels with the bike. A vehicle may travel with it too. */
#pragma once

#include "base/sweep.h"

enum landmark {
    LANDMARK_NONE,     /* lies flat, or runs along the road */
    LANDMARK_DOUBTFUL, /* faces along the road, but may be part of a vehicle */
    LANDMARK_FIXED,    /* too high, too slender or too far to the side to be one */
};

/* A sweep, and the road's axes in the LiDAR's frame. */
enum { LANDMARK_SLANT_COLUMNS = 32 };

struct landmark_view {
    const struct sweep *sweep; /* borrowed */
    vec3s ahead, left, up;
    float lidar_height_m;
    int firing_pixels;                 /* from one firing of a laser to its next */
    int to_next_ring[SWEEP_MAX_RINGS]; /* from a pixel to the one above it, while the LiDAR is upright */
    /* In a lean the rings of a column do not lie above each other. At 35 degrees the next ring up meets a
     * post ahead six firings later, and passes it by in the same column. These are the firings by which a
     * plumb line is met later for each radian of elevation, by LANDMARK_SLANT_COLUMNS. */
    float slant[SWEEP_MAX_COLUMNS / LANDMARK_SLANT_COLUMNS];
};

/* ahead is the way of travel in the world, a unit vector that is not upright. */
void landmark_view_set(struct landmark_view *view, const struct sweep *sweep, struct quat world_from_lidar,
                       struct vec3 ahead, double lidar_height_m);

/* Whether an echo has another straight above or below it. */
bool landmark_is_upright(const struct landmark_view *view, int pixel);

/* The pixel has an echo. Reads at most a few pixels of each ring. */
enum landmark landmark_at(const struct landmark_view *view, int pixel);
