/* look_kernel.h: what one range image saw of a batch of places. */
#pragma once

#include "detect/range_image.h"
#include "detect/virtual_scan.h"

/* Beside the two rings about a place, those within this angle of it are asked too. An HDL-32E has none. */
#define FURTHER_RINGS_RAD radians(1.25)

enum { SINE_BINS = 2048, NO_RING_SINE = 1000 };
enum gap_field { SINE_BELOW, SINE_ABOVE, OFFSET_BELOW, OFFSET_ABOVE, GAP_FIELDS };

struct ring_table {
    int count;
    bool dense; /* some rings lie within FURTHER_RINGS_RAD of each other */
    /* Of the gap under each ring, and the one over the last: the sines of the two rings' elevations, and
     * their azimuth offsets. A ring that is lacking has NO_RING_SINE, with a sign. */
    float above[SWEEP_MAX_RINGS + 1][GAP_FIELDS];
    uint8_t ring_above[SINE_BINS]; /* by sine, from -1 to 1 */
};

struct look {
    const struct range_image *image;
    const struct ring_table *rings;
    vec3s shift_m; /* from the probes' frame to that of the image's scan */
};

/* count is at most PROBE_BATCH. Writes an enum view for each. */
KERNEL_DECLARE(void, look_up,
               (const struct look *look, const struct probe *probes, int count, uint8_t *views));
