/* ride_mcap.h: a ride's channels in an MCAP file. docs/export.md lists them. */
#pragma once

#include "base/report.h"
#include "base/sweep.h"
#include "tools/pillion/export/mcap.h"

/* Both return false with errno set. scan may be NULL. lidar_mounting turns the LiDAR's axes into the body's.
 */
bool ride_mcap_add_channels(struct mcap *mcap);
bool ride_mcap_write(struct mcap *mcap, const struct report *report, const struct scan *scan,
                     struct quat lidar_mounting);
