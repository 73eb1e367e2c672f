/* rotor.h: how the rotor turned during a cloud, and how far it had come at each echo.
 *
 * An echo's phase comes from its azimuth, which is exact, and not from its time, which carries the host's
 * jitter in some drivers and is missing in others. Times, or else the echoes' order, only say which turn. */
#pragma once

#include "base/sweep.h"
#include "tools/pillion/formats/cloud/point_table.h"

struct rotor {
    double direction;   /* 1 anticlockwise, -1 clockwise */
    double azimuth_rad; /* at phase 0 */
    double rate_radps;  /* of the phase, which is 0 at the cloud's time 0; 0 if the echoes' times do not show
                           it */
    float offset_rad[SWEEP_MAX_RINGS]; /* of each ring's azimuth from the rotor's */
};

/* What earlier clouds have shown of those offsets. All zero has seen none. */
struct rotor_memory {
    int rings;
    double sum_rad[SWEEP_MAX_RINGS], count[SWEEP_MAX_RINGS];
};

/* Sets each echo's phase_rad, which rises with time. Every echo must have a ring below `rings`. */
struct rotor rotor_follow(struct rotor_memory *memory, struct cloud *cloud, int rings);
