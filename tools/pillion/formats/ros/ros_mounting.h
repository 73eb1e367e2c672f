/* ros_mounting.h: where a bag's sensors are mounted, as far as the settings do not say. */
#pragma once

#include "config/changes.h"
#include "tools/pillion/formats/ros/ros_ride.h"

/* Changes what `given` does not hold, by /tf_static and by the ground in the first sweeps, and says what it
 * found in the survey's notes. The ride is of no further use. */
void ros_mounting_find(struct ros_ride *ride, const struct config_changes *given, struct config *config);
