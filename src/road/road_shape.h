/* road_shape.h: which way the road runs ahead of the bike, from its course, the roadside, its rows and the
 * traffic.
 *
 * A Kalman filter marches along the road with its heading and curvature as the state, taking in the edges
 * that it passes, and a smoother carries what it learnt back to the bike. Without edges the course simply
 * carries on. */
#pragma once

#include "road/roadside.h"
#include "road/rows.h"
#include "road/steering.h"
#include "road/traffic_trail.h"

enum { ROAD_STEPS = 30 };

/* Starts zeroed. */
struct road_shape {
    double step_m;
    double heading_rad[ROAD_STEPS + 1]; /* at each step from the bike, relative to the bike's heading */
    double heading_sigma_rad[ROAD_STEPS + 1];
    double unseen_rad[ROAD_STEPS + 1]; /* and the error that a bend would give which nothing has shown */
    double curvature_per_m;            /* at the bike */
    float askew_rad2,
        askew_weight; /* fading sums: how far things set back from the road have been out of line with it */
    int edge_count;   /* scratch: the edges not yet passed */
    struct edge edge[ROADSIDE_MAX_SWEEPS * MAX_EDGES + ROW_PIECES + TRAIL_MAX_EDGES];
};

double road_step_m(double speed_mps);

void road_shape_fit(struct road_shape *shape, const struct course *course, const struct roadside *roadside,
                    const struct traffic_trail *traffic, const struct rows *rows, double speed_mps);
