/* old_tile.h: a tile of an older map, brought up to date by a newer ride. */
#pragma once

#include "map/tile_codec.h"
#include "storage/map_reader.h"
#include "tools/pillion/map/cell_cloud.h"

struct old_tile {
    struct map_tile entry;
    int count;
    struct tile_voxel voxels[2 * TILE_MAX_VOXELS]; /* by y, x, z; there is room for the newer ones too */
};

/* number is the tile's in the index. Returns false for a damaged one. */
bool old_tile_read(struct old_tile *tile, struct map_reader *map, int number);

/* Lists the sub-cells that hold something, about origin, so that the ride can be asked about each. */
void old_tile_list_cells(const struct old_tile *tile, struct vec3 origin, struct cell_cloud *cloud);

/* cloud is that list, with a count of 0 for what is gone. */
void old_tile_remove_cells(struct old_tile *tile, const struct cell_cloud *cloud);

/* Where both have a voxel, the shape that rests on more points is kept, and the older of two that are full.
 * Past TILE_MAX_VOXELS the highest are left out. */
void old_tile_merge(struct old_tile *tile, const struct map_tile *entry, const struct tile_voxel *voxels,
                    int count);
