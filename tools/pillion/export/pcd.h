/* pcd.h: maps and de-skewed sweeps as binary PCD files, which PCL and CloudCompare read. */
#pragma once

#include "base/error.h"
#include "base/sweep.h"

/* Points about 0.25 m apart on the map's surfaces, in the coordinates that `ego.map` uses. Where floats
 * would lose centimetres, as with UTM, an offset is taken off and given as the VIEWPOINT. Damaged tiles are
 * left out, with a warning. */
bool pcd_write_map(const char *map_path, const char *path, struct pillion_error *error);

/* Every return of the scan in the world frame, with intensity, ring and label (of enum label). */
bool pcd_write_scan(const struct scan *scan, const char *path, struct pillion_error *error);
