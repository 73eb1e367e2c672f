/* tile_sorter.h: takes a map's points in any order, and gives them back a tile at a time, through the disk.
 */
#pragma once

#include "base/error.h"
#include "map/index.h"
#include "tools/pillion/map/cell_cloud.h"

struct tile_sorter;

/* Borrows beside, as spill_open does. */
struct tile_sorter *tile_sorter_open(const char *beside, struct pillion_error *error);
void tile_sorter_close(struct tile_sorter *sorter);

/* Whether a position in the map frame is finite, and near enough to the origin for a map file. */
bool tile_sorter_reaches(struct vec3 position);

/* Adds the cell, moved to a position that the sorter reaches. */
bool tile_sorter_add(struct tile_sorter *sorter, struct vec3 position, struct cell cell,
                     struct pillion_error *error);

/* Ends the adding. */
bool tile_sorter_sort(struct tile_sorter *sorter, struct pillion_error *error);

/* The share of the points that have been given back; 1 when there is no tile left. */
double tile_sorter_progress(const struct tile_sorter *sorter);

/* Fills cloud with the next tile in the order of the index. Its cells are about origin, which is above or
 * below the tile's first voxel. Points more than CLOUD_REACH_M above or below most others are left out. */
bool tile_sorter_next(struct tile_sorter *sorter, struct cell_cloud *cloud, struct vec3 *origin,
                      struct pillion_error *error);
