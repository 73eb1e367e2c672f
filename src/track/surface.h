/* surface.h: what the returns around a sample say of the surface that it lies on. */
#pragma once

#include "detect/grid.h"

enum surface {
    SURFACE_ROUGH,  /* its neighbours along the ring make no line; the normal is the line of sight */
    SURFACE_SMOOTH, /* they do */
    SURFACE_LEVEL,  /* on a roof or a bonnet, where the ring stays with the LiDAR whatever the body does */
};

struct sample {
    float x, y, height_m;
    float normal_x, normal_y; /* a unit vector, of either sign */
    enum surface surface;
    float sloping_m; /* by which it may slide as its ring climbs, together with the rest of that ring */
    float rough_m;   /* by which its range may scatter, beside the noise of the LiDAR */
    int32_t pixel;
};

/* A surface recedes by at least this from one ring to the next to be called level. */
#define LEVEL_RUN_M 0.2F
#define LONGEST_BONNET_M 3.0F
#define WINDOW_M 1.0F /* the height at which the glass of a car begins */

/* The sample has its place and its pixel, and the line of sight as its normal. Fills in the rest. */
void surface_find(struct sample *sample, const struct grid *grid);
