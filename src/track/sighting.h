/* sighting.h: what one sweep shows of a track. Points are about `mean`, along the scan frame's axes, and have
 * been moved by the track's velocity to where they were at one moment. */
#pragma once

#include "base/plane.h"
#include "detect/clusters.h"
#include "track/surface.h"

enum { SIGHTING_POINTS = 64 };
enum { LEFT_EDGE, RIGHT_EDGE, EDGES };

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
    float facing; /* the share of the samples on a smooth surface that faces the LiDAR */
    float rough;  /* of those below the windows, shrunk towards 0 when they are few */
    float lone;   /* of all: at a range of their own, as drops are */
    int banked;   /* of a sparse body, the samples whose ring goes on as ground at the same range */
    bool solid;   /* it shows a smooth face */
    struct edge edges[EDGES];
    struct sample front; /* the nearest that is not a lone return */
    int count;
    struct sample samples[SIGHTING_POINTS]; /* spread evenly over the cells */
};

/* The cells are a list, which is not empty. */
void sighting_gather(struct sighting *sighting, const struct grid *grid, const int16_t *next_cell,
                     int first_cell, struct vec2 velocity_mps);
