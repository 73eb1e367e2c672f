/* voxel_kernel.h: finds the voxels of many points at once. */
#pragma once

#include "base/kernel.h"
#include "base/sweep.h"
#include "map/voxel_table.h"

/* A pose split into whole metres and the rest, so that floats stay exact however far out the map lies. */
struct voxel_frame {
    struct voxel_index anchor;
    isometry anchor_from_points;
};

struct voxel_places {
    LINED uint32_t key[VOXEL_BATCH];
    float offset[3][VOXEL_BATCH];
    float position[3][VOXEL_BATCH]; /* from the anchor */
};

static inline struct voxel_frame voxel_frame_of(struct pose map_from_points)
{
    const struct voxel_index anchor = voxel_index_at(map_from_points.position);
    map_from_points.position = vec3_sub(map_from_points.position, voxel_centre(anchor));
    return (struct voxel_frame){anchor, isometry_from_pose(map_from_points)};
}

/* Returns the voxel along one axis, from the anchor. */
static inline int voxel_place_along(const isometry *t, int axis, float x, float y, float z, float *position,
                                    float *offset)
{
    const float along = isometry_along(t, axis, x, y, z);
    const int whole = floor_int(along + 0.5F);
    *position = along;
    *offset = along - (float)whole;
    return whole;
}

/* count is at most VOXEL_BATCH. */
KERNEL_DECLARE(void, voxel_place,
               (const struct voxel_frame *frame, const float *x, const float *y, const float *z, int count,
                struct voxel_places *out));

static inline struct voxel_frame voxel_frame_of_scan(const struct scan *scan, struct pose map_from_world)
{
    return voxel_frame_of((struct pose){map_from_world.rotation, pose_apply(map_from_world, scan->origin)});
}
