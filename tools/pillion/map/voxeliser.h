/* voxeliser.h: gathers cells into voxels. */
#pragma once

#include "map/tile_codec.h"
#include "map/voxel_table.h"
#include "tools/pillion/map/cell_cloud.h"

struct voxeliser;

/* Returns NULL when out of memory. */
struct voxeliser *voxeliser_create(void);
void voxeliser_destroy(struct voxeliser *voxeliser);
void voxeliser_clear(struct voxeliser *voxeliser);

/* Cells share one origin until the next clearing. Past 131,072 voxels, new ones are left out. */
void voxeliser_add(struct voxeliser *voxeliser, const struct cell *cell);

/* The voxels, fit for matching, about the cells' origin. */
const struct voxel_table *voxeliser_fit(struct voxeliser *voxeliser);

/* For cells that lie in one tile: gives its voxels in the map frame, ready for tile_encode, and returns how
 * many. Lone echoes are left out, and the highest voxels if there are more than TILE_MAX_VOXELS. */
int voxeliser_tile(struct voxeliser *voxeliser, struct vec3 origin, const struct tile_voxel **voxels);

/* For qsort: by y, x and z. */
int tile_voxels_by_column(const void *a, const void *b);
/* Puts a tile's voxels in that order, less the highest if there are too many, and returns how many are left.
 */
int tile_voxels_arrange(struct tile_voxel *voxels, int count);
