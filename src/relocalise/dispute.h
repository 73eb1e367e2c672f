/* dispute.h: whether a scan shows something that cannot be, were the bike where a fit puts it.
 *
 * A fit weighs what agrees, so a street built like the mapped one passes it although one house differs. This
 * looks for the house. Only what no vehicle could be counts, since traffic and parked cars change by the
 * hour. */
#pragma once

#include "base/sweep.h"
#include "map/voxel_table.h"

enum { DISPUTE_RANGE_M = 60 };

/* The scan has its heights and labels. The bike stands at `bike` in the scan's frame, heading yaw_rad. The
 * voxels must be complete within DISPUTE_RANGE_M of it, and high_z is the highest. */
bool scan_disputes_map(const struct scan *scan, struct vec3 bike, double yaw_rad,
                       const struct voxel_table *voxels, int high_z, struct pose map_from_scan);
