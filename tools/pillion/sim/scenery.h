/* scenery.h: puts up what stands still. */
#pragma once

#include "tools/pillion/sim/world.h"

enum { SIM_MAX_SHAPES = 3000000 };

/* Fills world->scenery, and adds parked vehicles to its bodies. Fails if its rows, when full, would have more
 * than SIM_MAX_SHAPES. */
bool sim_add_scenery(struct sim_world *world, struct pillion_error *error);
