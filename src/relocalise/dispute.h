/* dispute.h: whether a scan shows something that cannot be, were the bike where a fit puts it.
 *
 * A fit weighs what agrees, so a street built like the mapped one passes it although one house differs. This
 * looks for the house. Only what no vehicle could be counts, since traffic and parked cars change by the
 * hour. */
#pragma once

#include "map/voxel_table.h"
#include "relocalise/glimpse.h"
#include "relocalise/proof.h"

/* Only the voxels that are in the table are tested. high_z is the highest. */
enum scan_verdict glimpse_verdict(const struct glimpse *glimpse, const struct voxel_table *voxels, int high_z,
                                  struct pose map_from_world, bool vector);
