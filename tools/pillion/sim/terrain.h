/* terrain.h: the ground, a smooth height field that follows the road's grades. Its knots are worked out when
 * first needed and cached, so its memory hardly grows with the road. */
#pragma once

#include "tools/pillion/sim/rng.h"
#include "tools/pillion/sim/road.h"

struct sim_terrain;

struct sim_ground {
    double z, slope_x, slope_y;
};

/* Borrows road. */
struct sim_terrain *sim_terrain_create(const struct sim_road *road, struct sim_rng rng);
void sim_terrain_destroy(struct sim_terrain *terrain);

struct sim_ground sim_ground_at(struct sim_terrain *terrain, double x, double y);
bool sim_ground_is_paved(struct sim_terrain *terrain, double x, double y);

/* The attitude of something that lies flat on the ground, with the given heading. */
struct sim_attitude sim_ground_attitude(struct sim_ground ground, double heading);

/* Follows a ray, which starts above the ground `below`, to the ground. Returns the distance and leaves the
 * ground met in `below`, or returns INFINITY if there is none within reach_m. */
double sim_ground_trace(struct sim_terrain *terrain, struct xyz origin, struct xyz direction, double reach_m,
                        struct sim_ground *below);
