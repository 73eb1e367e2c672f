/* sighting.h: what one sweep shows of a track. Points are about `mean`, along the scan frame's axes, and have
 * been moved by the track's velocity to where they were at one moment. */
#pragma once

#include "base/plane.h"
#include "detect/clusters.h"

enum { SIGHTING_POINTS = 64 };
enum { LEFT_EDGE, RIGHT_EDGE, EDGES };

enum surface {
    SURFACE_ROUGH,  /* its neighbours along the ring make no line; the normal is the line of sight */
    SURFACE_SMOOTH, /* they do */
    SURFACE_LEVEL,  /* on a roof or a bonnet, where the ring stays with the LiDAR whatever the body does */
};

struct sample {
    float x, y, height_m;
    float normal_x, normal_y; /* a unit vector, of either sign */
    enum surface surface;
    int32_t pixel;
};

/* The outermost return on one side, as the LiDAR sees it. */
struct edge {
    struct sample at; /* its normal is across the ray */
    bool open;        /* the next rays passed on, so the body ends here */
    bool grounded;    /* the ring goes on as ground, as it does on a slope */
};

struct sighting {
    float time_s;       /* that moment, from the sweep's end */
    struct vec2 mean;   /* of all the returns, in the scan frame */
    struct vec2 sensor; /* about the mean, like the samples */
    float range_m;
    float spacing_m,
        ring_gap_m;         /* between its returns: along a ring, and from its highest ring to the next */
    float over_m;           /* the height of the first ray above it that was answered from farther away */
    struct cluster cluster; /* of its cells */
    int fixed_cells;
    float smooth, facing; /* shares of the samples: on a smooth surface, and on one that faces the LiDAR */
    struct edge edges[EDGES];
    int count;
    struct sample samples[SIGHTING_POINTS]; /* spread evenly over the cells */
};

/* The cells are a list, which is not empty. */
void sighting_gather(struct sighting *sighting, const struct grid *grid, const int16_t *next_cell,
                     int first_cell, struct vec2 velocity_mps);
