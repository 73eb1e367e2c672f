/* traffic.h: generated road users. Each is made up on its own, and kept only if it gets in nobody's way. */
#pragma once

#include "tools/pillion/sim/world.h"

/* Adds to world->bodies, and counts those that found no room in world->left_out. */
void sim_add_traffic(struct sim_world *world);
