/* lane.h: the line through the bike that runs with the road, how wrong it may be, and how the bike lies in
 * it. The alerts predict in its coordinates: metres along it from the bike, and to its left. */
#pragma once

#include "road/corridor_route.h"
#include "road/ridden/bends.h"

#define LANE_WIDTH_M 3.5F

/* The first two are always there. The last is a bend that nothing has shown, which mostly is not. */
enum { LANE_UNSEEN_BEND = 2, LANE_ERRORS };

/* The true road is the line plus each of a few independent errors times a random number about 1 in size. This
 * is what each of them does at one place: how far to the left it moves the road, how far it turns it, and how
 * much it bends it. */
struct lane_error {
    float left_m[LANE_ERRORS], turn_rad[LANE_ERRORS], bend_per_m[LANE_ERRORS];
};

struct lane {
    struct route route;
    struct lane_error error[ROUTE_MAX_POINTS]; /* at each vertex of the route */
    float off_centre_m; /* how far to the left the bike has lately come from the line that it held */
    float sway_m;       /* how far a weave takes it to each side; 0 in steady riding */
    float swung_mps[2]; /* the most at which it has lately moved to the left, and to the right; fading */
    struct bends bends; /* none off the map */
};

/* At each point of the line: the standard deviation of the road's direction, and what an unseen bend adds. */
struct lane_doubt {
    float sigma_rad, unseen_rad;
};

void lane_lay(struct lane *lane, const struct pillion_line *line, const struct lane_doubt *doubt);

/* Beyond the line's ends the error of direction stays, and that of place grows by it. */
struct lane_error lane_error_at(const struct lane *lane, float along_m);

/* The standard deviation of the road's place, to the side. */
static inline float lane_sigma_m(const struct lane_error *error)
{
    return hypotf(error->left_m[0], error->left_m[1]);
}

/* Positive to the left. */
float lane_curvature_per_m(const struct lane *lane, float along_m);

/* Follows how far to the left a road user has come from the line that it held. That line stays with whoever
 * runs with the road, and waits while they move across it. */
float lane_drift_m(float before_m, double sideways_mps, double dt_s);

/* The most by which the curvature within reach_m of a place differs from that there. */
float lane_winding_per_m(const struct lane *lane, float along_m, float reach_m);
