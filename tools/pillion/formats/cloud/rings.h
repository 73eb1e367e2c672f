/* rings.h: which ring each echo of a cloud is on, learnt from the clouds themselves.
 *
 * Drivers count their lasers from the top, from the bottom, in the order of firing, or not at all. So rings
 * are ranked by their measured elevation, and without numbers they are the peaks of its histogram. */
#pragma once

#include "base/sweep.h"
#include "tools/pillion/formats/cloud/point_table.h"

enum { RINGS_BINS = 9000, RINGS_ARCS = 72, RINGS_NONE = -1 };

/* All zero has seen nothing. */
struct rings {
    int count;
    float elevation_rad[SWEEP_MAX_RINGS]; /* rising */
    bool numbered;                        /* the driver's numbers are used */

    bool has_focus;
    float focus_m; /* the height at which the beams meet, which need not be the frame's origin */
    struct laser_sums {
        double weight, elevation, squares;
    } lasers[CLOUD_MAX_LASERS];
    int16_t ring_of_laser[CLOUD_MAX_LASERS];
    uint32_t histogram[RINGS_BINS];
    bool has_level_echo;
    int widest_arcs; /* of azimuth, that one cloud has filled */
};

/* Give it a few clouds, then settle. */
void rings_learn(struct rings *rings, const struct cloud *cloud);
/* Fails, in words for the user but without naming a file, unless the clouds are a spinning LiDAR's. */
bool rings_settle(struct rings *rings, struct pillion_error *error);

/* Sets each echo's ring, or RINGS_NONE. A laser that has seen only sky until now becomes a new ring. */
void rings_assign(struct rings *rings, struct cloud *cloud);
