/* road.h: the road's centre line in the world frame. */
#pragma once

#include "tools/pillion/sim/scene.h"

/* Scenery and ground go on this far beyond the ends of an open road, and side roads are this long. */
enum { SIM_ROAD_BEYOND_M = 130 };

struct sim_road_point {
    double at_m, x, y, z; /* z follows the grades alone; terrain.h has the real height */
    double heading;       /* not wrapped */
    double curvature, grade;
};

struct sim_road {
    const struct scene_road *plan;
    struct sim_road_point *joints; /* the start of each segment, then the end of the last */
    double length_m;
    double first_m, last_m; /* the stretch that has surroundings */
    double lanes_m, kerb_m; /* from the centre line to the outer lane's edge, and to the asphalt's */
};

/* Borrows plan. Call sim_road_free whether or not it succeeds. */
bool sim_road_build(struct sim_road *road, const struct scene_road *plan, struct pillion_error *error);
void sim_road_free(struct sim_road *road);

/* An open road runs on straight and level beyond its ends; a closed one repeats. */
struct sim_road_point sim_road_at(const struct sim_road *road, double at_m, double offset_m);

/* From a place to the nearest centre line, of the road or of a side road; no more than limit_m. */
double sim_road_distance(const struct sim_road *road, double x, double y, double limit_m);
double sim_side_road_distance(const struct sim_road *road, double x, double y, double limit_m);
