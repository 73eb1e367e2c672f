/* starting.h: the sweeps from having no pose to following one, and the checks of the speed that they found.
 */
#pragma once

#include "ego/parts.h"

/* Puts the filter where the bike was last known to be, knowing at most how fast it went. */
void ego_begin(struct ego *ego, const struct sweep *sweep);

/* Takes a further sweep, and makes the health EGO_TRACKING once the speed is known. scan is working space. */
void ego_go_on_starting(struct ego *ego, const struct sweep *sweep, struct scan *scan);

/* While following without a prior map. It may correct the speed, withhold it, or give it up. */
void ego_check_speed(struct ego *ego, const struct scan *scan, struct odometry_outcome outcome);
