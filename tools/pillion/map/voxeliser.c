#include "tools/pillion/map/voxeliser.h"

#include <stdlib.h>

enum { MAX_VOXELS = VOXEL_TABLE_MOST, LEAST_CELLS = 4 };

/* Points weigh in by their number, but a long halt must not let a few scan lines outweigh the surface. */
static const float MOST_WEIGHT = 100;
static const float POST_SPREAD_M2 = 0.015F;

struct gathered {
    struct voxel_moments moments;
    float spread_m2; /* the weighted sum of the cells' own */
    int cells;
};

struct voxeliser {
    struct voxel_table *table;
    struct gathered gathered[MAX_VOXELS]; /* in step with the table's voxels */
    struct tile_voxel tile[MAX_VOXELS];
};

struct voxeliser *voxeliser_create(void)
{
    struct voxeliser *voxeliser = calloc(1, sizeof *voxeliser);
    if (voxeliser)
        voxeliser->table = voxel_table_create(MAX_VOXELS);
    if (voxeliser && voxeliser->table)
        return voxeliser;
    free(voxeliser);
    return NULL;
}

void voxeliser_destroy(struct voxeliser *voxeliser)
{
    if (voxeliser)
        voxel_table_destroy(voxeliser->table);
    free(voxeliser);
}

void voxeliser_clear(struct voxeliser *voxeliser)
{
    for (int i = 0; i < voxeliser->table->count; i++)
        voxeliser->gathered[i] = (struct gathered){0};
    voxel_table_clear(voxeliser->table);
}

void voxeliser_add(struct voxeliser *voxeliser, const struct cell *cell)
{
    const struct voxel_index at = {floor_int(cell->x + 0.5F), floor_int(cell->y + 0.5F),
                                   floor_int(cell->z + 0.5F)};
    struct voxel *voxel = cell->count > 0 ? voxel_table_insert(voxeliser->table, voxel_key(at)) : NULL;
    if (!voxel)
        return;
    const float x = cell->x - (float)at.x, y = cell->y - (float)at.y, z = cell->z - (float)at.z;
    if (!cell_is_ground(cell))
        voxel->occupied |= voxel_bit(x, y, z);

    struct gathered *gathered = &voxeliser->gathered[voxel - voxeliser->table->voxels];
    struct voxel_moments one = {0};
    voxel_moments_add(&one, x, y, z);
    const float weight = min_float(cell->count, MOST_WEIGHT);
    gathered->cells++;
    gathered->moments.count += weight;
    gathered->spread_m2 += weight * cell->spread_m2;
    for (int i = 0; i < 3; i++) {
        gathered->moments.sum[i] += weight * one.sum[i];
        gathered->moments.rays[i] += weight * cell->ray[i];
    }
    for (int i = 0; i < 6; i++)
        gathered->moments.products[i] += weight * one.products[i];
}

/* Any three cells lie in a plane, so that few have no shape to speak of, however many points they hold. */
static struct voxel_shape shape_of(const struct gathered *gathered)
{
    struct voxel_shape shape = voxel_shape_of(&gathered->moments);
    /* A post is no wider than a cell or two, so most of its girth lies within them. */
    if (shape.covariance[0] + shape.covariance[3] < POST_SPREAD_M2) {
        shape.covariance[0] += 0.5F * gathered->spread_m2 / gathered->moments.count;
        shape.covariance[3] += 0.5F * gathered->spread_m2 / gathered->moments.count;
    }
    if (gathered->cells >= LEAST_CELLS)
        return shape;
    return (struct voxel_shape){.count = (float)gathered->cells,
                                .mean = {shape.mean[0], shape.mean[1], shape.mean[2]}};
}

const struct voxel_table *voxeliser_fit(struct voxeliser *voxeliser)
{
    for (int i = 0; i < voxeliser->table->count; i++) {
        const struct voxel_shape shape = shape_of(&voxeliser->gathered[i]);
        voxel_fit(&voxeliser->table->voxels[i], &shape);
    }
    return voxeliser->table;
}

int tile_voxels_by_column(const void *a, const void *b)
{
    const struct voxel_index p = ((const struct tile_voxel *)a)->at, q = ((const struct tile_voxel *)b)->at;
    return p.y != q.y ? p.y - q.y : p.x != q.x ? p.x - q.x : p.z - q.z;
}

static int by_height(const void *a, const void *b)
{
    const int rise = ((const struct tile_voxel *)a)->at.z - ((const struct tile_voxel *)b)->at.z;
    return rise ? rise : tile_voxels_by_column(a, b);
}

int tile_voxels_arrange(struct tile_voxel *voxels, int count)
{
    if (count > TILE_MAX_VOXELS)
        qsort(voxels, (size_t)count, sizeof *voxels, by_height);
    count = min_int(count, TILE_MAX_VOXELS);
    qsort(voxels, (size_t)count, sizeof *voxels, tile_voxels_by_column);
    return count;
}

int voxeliser_tile(struct voxeliser *voxeliser, struct vec3 origin, const struct tile_voxel **voxels)
{
    int count = 0;
    for (int i = 0; i < voxeliser->table->count; i++) {
        const struct voxel *voxel = &voxeliser->table->voxels[i];
        const struct gathered *gathered = &voxeliser->gathered[i];
        if (voxel->occupied ? gathered->moments.count < 2 : gathered->cells < LEAST_CELLS)
            continue;
        const struct voxel_index at = voxel_index_from_key(voxel->key, (struct voxel_index){0, 0, 0});
        voxeliser->tile[count++] = (struct tile_voxel){voxel_index_at(vec3_add(origin, voxel_centre(at))),
                                                       shape_of(gathered), voxel->occupied};
    }
    *voxels = voxeliser->tile;
    return tile_voxels_arrange(voxeliser->tile, count);
}
