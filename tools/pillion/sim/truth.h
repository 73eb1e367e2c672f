/* truth.h: the labels of a simulated ride; docs/simulator.md lists their fields. */
#pragma once

#include <stdio.h>

#include "tools/pillion/sim/world.h"

/* One line of truth.jsonl. points holds the returns of each of the world's bodies in the sweep that ends at
 * t_s. */
void sim_write_truth(FILE *file, const struct sim_world *world, double t_s, const int *points);
