/* summary.h: what `pillion map` tells of the map that it has made. Warnings go to standard error. */
#pragma once

#include "tools/pillion/map/cloud_map.h"
#include "tools/pillion/map/rides.h"

void summarise_rides(const struct mapped_ride *rides, int count, const struct map_header *header);

/* name stands for the clouds in warnings. */
void summarise_cloud(const char *name, const struct cloud_summary *cloud, const struct map_header *header);
