/* long_runs.h: what is static by its shape alone, from the first sweep that shows it.
 *
 * A ring on a hillside that the ground's sectors have lost, or on a fence, moves on with the bike. So its
 * squares are always new, and time never tells that they are static. But no road user is so long and so thin.
 */
#pragma once

#include "detect/grid.h"
#include "detect/polyline.h"

/* Tells the static obstacle map of each cell on such a run, unless the run comes near the bike's path. The
 * cells are in the order of the columns. */
void long_runs_settle(struct grid *grid, const struct polyline *path);
