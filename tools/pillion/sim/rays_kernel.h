/* rays_kernel.h: the ray caster's inner loops, over one fan: a few columns of all the lasers.
 *
 * A fan has a frame of its own: the LiDAR's at the fan's middle moment, turned to look along x. Ray
 * ring * SIM_FAN_COLUMNS + column belongs to that ring, counted from the lowest. */
#pragma once

#include <stdint.h>

#include "base/kernel.h"

enum { SIM_RINGS = 32, SIM_FAN_COLUMNS = 24, SIM_FAN_RAYS = SIM_RINGS * SIM_FAN_COLUMNS };

/* The same for every fan. */
struct sim_firings {
    float level[SIM_FAN_RAYS], rise[SIM_FAN_RAYS]; /* cosine and sine of the elevation */
    float when_s[SIM_FAN_RAYS];                    /* from the middle moment */
};

/* The nearest thing met so far by each ray. */
struct sim_hits {
    float range_m[SIM_FAN_RAYS]; /* INFINITY for nothing */
    int32_t tag[SIM_FAN_RAYS];
};

struct sim_fan {
    float x[SIM_FAN_RAYS], y[SIM_FAN_RAYS], z[SIM_FAN_RAYS]; /* unit directions */
    float when_s[SIM_FAN_RAYS];
    float luck[SIM_FAN_RAYS]; /* uniform from 0 to 1 */
    struct sim_hits solid, porous;
};

/* A shape, in coordinates in which it reaches from -1 to 1. */
struct sim_target {
    float from_fan[3][3];      /* takes a direction there */
    float origin[3], drift[3]; /* where the LiDAR is at the middle moment, and how that changes per second */
    float depth_m;             /* as in sim_surface */
    float salt;                /* from 0 to 1; makes a ray's luck differ from shape to shape */
    int form;                  /* enum sim_form */
    int32_t tag;
};

/* The ground near a few rays, as a plane. */
struct sim_plane {
    float normal[3];      /* scaled so that heights are vertical */
    float height_m, rate; /* of the LiDAR above it, and how that changes per second */
    float rough_m;        /* height of the grass */
    int32_t tag;
};

/* Aims each ray for its own moment: the rotor turns clockwise at spin, and the LiDAR at turn, both in rad/s.
 */
KERNEL_DECLARE(void, sim_aim,
               (struct sim_fan * fan, const struct sim_firings *firings, float spin, const float turn[3],
                uint32_t seed));
/* These take the rays from first to before end. */
KERNEL_DECLARE(void, sim_strike, (struct sim_fan * fan, const struct sim_target *target, int first, int end));
KERNEL_DECLARE(void, sim_land, (struct sim_fan * fan, const struct sim_plane *plane, int first, int end));
