#include "tools/pillion/map/old_tile.h"

#include <stdlib.h>

#include "tools/pillion/map/voxeliser.h"

bool old_tile_read(struct old_tile *tile, struct map_reader *map, int number)
{
    struct tile_bytes bytes;
    struct tile_decoder decoder;
    tile->entry = map_reader_source(map)->index.tiles[number];
    if (!map_reader_tile(map, number, &bytes) || !tile_decode_begin(&decoder, &tile->entry, bytes))
        return false;
    for (tile->count = 0; tile_decode_next(&decoder, &tile->voxels[tile->count]);)
        tile->count++;
    qsort(tile->voxels, (size_t)tile->count, sizeof tile->voxels[0], tile_voxels_by_column);
    return true;
}

void old_tile_list_cells(const struct old_tile *tile, struct vec3 origin, struct cell_cloud *cloud)
{
    cloud->count = 0;
    for (const struct tile_voxel *voxel = tile->voxels; voxel < tile->voxels + tile->count; voxel++)
        for (uint64_t rest = voxel->occupied; rest; rest &= rest - 1) {
            const int bit = __builtin_ctzll(rest), x = bit & 3, y = bit >> 2 & 3, z = bit >> 4;
            const struct vec3 offset = vec3_scale((struct vec3){x - 1.5, y - 1.5, z - 1.5}, 0.25);
            cloud->cells[cloud->count++] =
                cell_moved_to((struct cell){.height_m = 1, .count = 1},
                              vec3_add(vec3_sub(voxel_centre(voxel->at), origin), offset));
        }
}

/* Returns the sub-cells that are left, and moves *cell past the voxel's. */
static uint64_t cells_left(const struct tile_voxel *voxel, const struct cell **cell)
{
    uint64_t left = 0;
    for (uint64_t rest = voxel->occupied; rest; rest &= rest - 1)
        left |= (*cell)++->count > 0 ? rest & -rest : 0;
    return left;
}

/* A voxel that has lost a third has lost its shape, and the rest of it is what no ray could test. Voxels rise
 * within a column, so a column stays in the outline if anything stands above what was removed. */
void old_tile_remove_cells(struct old_tile *tile, const struct cell_cloud *cloud)
{
    const struct cell *cell = cloud->cells;
    uint32_t cleared[TILE_M] = {0};
    int kept = 0;
    for (int i = 0; i < tile->count; i++) {
        struct tile_voxel voxel = tile->voxels[i];
        const uint64_t left = cells_left(&voxel, &cell);
        const uint32_t column = 1U << (unsigned)voxel.at.x % TILE_M;
        uint32_t *row = &cleared[(unsigned)voxel.at.y % TILE_M];
        if (left != voxel.occupied &&
            3 * __builtin_popcountll(left) <= 2 * __builtin_popcountll(voxel.occupied)) {
            *row |= column;
            continue;
        }
        *row &= left ? ~column : ~0U;
        voxel.occupied = left;
        tile->voxels[kept++] = voxel;
    }
    tile->count = kept;
    for (int y = 0; y < TILE_M; y++)
        tile->entry.outline[y] &= ~cleared[y];
}

void old_tile_merge(struct old_tile *tile, const struct map_tile *entry, const struct tile_voxel *voxels,
                    int count)
{
    const size_t old_count = (size_t)tile->count;
    for (const struct tile_voxel *voxel = voxels; voxel < voxels + count; voxel++) {
        struct tile_voxel *old =
            bsearch(voxel, tile->voxels, old_count, sizeof *voxel, tile_voxels_by_column);
        if (!old) {
            tile->voxels[tile->count++] = *voxel;
            continue;
        }
        const bool has_filled =
            __builtin_popcountll(voxel->occupied) > 2 * __builtin_popcountll(old->occupied);
        if (has_filled || min_float(voxel->shape.count, UINT8_MAX) > old->shape.count)
            old->shape = voxel->shape;
        old->occupied |= voxel->occupied;
    }
    tile->count = tile_voxels_arrange(tile->voxels, tile->count);
    for (int strip = 0; strip < TILE_STRIPS; strip++)
        tile->entry.ways[strip] |= entry->ways[strip];
    for (int y = 0; y < TILE_M; y++)
        tile->entry.outline[y] |= entry->outline[y];
}
