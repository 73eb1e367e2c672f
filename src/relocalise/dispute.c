#include "relocalise/dispute.h"

#include <cglm/struct/vec3.h>
#include <stdlib.h>

#include "relocalise/march_kernel.h"

enum {
    MOST_WITNESSES = 64,
    /* One voxel may be a bird or the edge of a wall; this many, within NEAR_VOXELS of one, are a thing. */
    LEAST_WITNESSES = 3,
    DOUBTING_WITNESSES = 2,
    NEAR_VOXELS = 2,
};

/* A wall's highest sub-cell is partly air, so a ray counts only with wall this far above it too. */
static const float SUB_CELL_M = 0.25F;
/* A ray tests a wall that it crosses at over 18 degrees, and ends this far behind. */
static const float LEAST_CROSSING = 0.1F, BEHIND_M = 1.5F;
static const float STOUTEST_TRUNK_M = 1.5F; /* across, and no house is so narrow */

struct hearing {
    const struct voxel_table *voxels;
    struct voxel_index anchor; /* near the bike; positions are from here, which keeps floats exact */
    isometry anchor_from_glimpse;
    bool vector;
    int high_z, count;
    struct voxel_index witnesses[MOST_WITNESSES];
};

static struct voxel_index index_of(vec3s p)
{
    return (struct voxel_index){floor_int(p.x + 0.5F), floor_int(p.y + 0.5F), floor_int(p.z + 0.5F)};
}

/* NULL unless it holds something other than ground. */
static const struct voxel *solid_at(const struct hearing *h, struct voxel_index at)
{
    const struct voxel *voxel = voxel_table_find(h->voxels, voxel_key_moved(voxel_key(h->anchor), at));
    return voxel && voxel->occupied ? voxel : NULL;
}

static void call_witness(struct hearing *h, struct voxel_index at)
{
    for (int i = 0; i < h->count; i++)
        if (voxel_key(h->witnesses[i]) == voxel_key(at))
            return;
    if (h->count < MOST_WITNESSES)
        h->witnesses[h->count++] = at;
}

/* Beyond the survey's sight, or a cloud's edge, nothing is mapped either. Where it saw the ground, it would
 * have seen what stands there. */
static bool was_surveyed(const struct hearing *h, vec3s p, float height_m)
{
    struct voxel_index ground = index_of((vec3s){{p.x, p.y, p.z - height_m - 1}});
    bool seen = false;
    for (int i = 0; i < 3; i++, ground.z++)
        seen |= voxel_table_find(h->voxels, voxel_key_moved(voxel_key(h->anchor), ground)) != NULL;
    return seen && h->anchor.z + index_of(p).z < h->high_z;
}

/* In the eight voxels nearest to the point. */
static bool is_mapped(const struct hearing *h, vec3s p)
{
    for (int corner = 0; corner < 8; corner++)
        if (solid_at(h,
                     (struct voxel_index){floor_int(p.x) + (corner & 1), floor_int(p.y) + (corner >> 1 & 1),
                                          floor_int(p.z) + (corner >> 2)}))
            return true;
    return false;
}

static float weighed(const struct voxel_surface *surface, vec3s a, vec3s b)
{
    const float *w = surface->information;
    return a.x * (w[0] * b.x + w[1] * b.y + w[2] * b.z) + a.y * (w[1] * b.x + w[3] * b.y + w[4] * b.z) +
           a.z * (w[2] * b.x + w[4] * b.y + w[5] * b.z);
}

/* Whether the sub-cells that hold something span more than a post on the border of two could. */
static bool is_broad(uint64_t occupied)
{
    const uint64_t plan = (occupied | occupied >> 16 | occupied >> 32 | occupied >> 48) & 0xFFFF;
    const uint64_t row = (plan | plan >> 4 | plan >> 8 | plan >> 12) & 0xF;
    return (row & (row >> 2 | row >> 3)) || (plan & 0xF && plan >> 8) || (plan & 0xFF && plan >> 12);
}

/* Broad, upright and flat: nearly all of its information lies along one level direction. Foliage is not. */
static bool is_wall(const struct voxel *voxel)
{
    if (!voxel || !is_broad(voxel->occupied))
        return false;
    const struct voxel_surface surface = voxel_surface_of(voxel);
    const float *w = surface.information, most = 0.9F * voxel_sharpness(&surface);
    return w[0] * w[0] + 2 * w[1] * w[1] + w[3] * w[3] > most * most;
}

static vec3s along(vec3s from, vec3s direction, float distance_m)
{
    return glms_vec3_add(from, glms_vec3_scale(direction, distance_m));
}

/* offset is from the voxel at `at`, and may lie beyond it. */
static bool is_filled(const struct hearing *h, struct voxel_index at, vec3s offset)
{
    const struct voxel_index step = index_of(offset);
    const struct voxel *voxel =
        solid_at(h, (struct voxel_index){at.x + step.x, at.y + step.y, at.z + step.z});
    return voxel && voxel->occupied & voxel_bit(offset.x - (float)step.x, offset.y - (float)step.y,
                                                offset.z - (float)step.z);
}

/* p is a point of the ray within the voxel at `at`. */
static bool passes_through_wall(const struct hearing *h, struct voxel_index at, vec3s p, vec3s direction)
{
    const struct voxel *voxel = solid_at(h, at);
    if (!is_wall(voxel))
        return false;
    const struct voxel_surface wall = voxel_surface_of(voxel);
    if (weighed(&wall, direction, direction) < LEAST_CROSSING * voxel_sharpness(&wall))
        return false;
    const vec3s offset = {{p.x - (float)at.x, p.y - (float)at.y, p.z - (float)at.z}};
    const vec3s from_mean = {{offset.x - wall.mean[0], offset.y - wall.mean[1], offset.z - wall.mean[2]}};
    const vec3s crossing = along(
        offset, direction, -weighed(&wall, direction, from_mean) / weighed(&wall, direction, direction));
    return voxel_key(index_of(crossing)) == 0 && is_filled(h, at, crossing) &&
           is_filled(h, at, (vec3s){{crossing.x, crossing.y, crossing.z + SUB_CELL_M}});
}

/* The side of a stout trunk is as broad and as flat, within its voxel, and rays do graze past it. */
static bool runs_on(const struct hearing *h, struct voxel_index at)
{
    const struct voxel_surface wall = voxel_surface_of(solid_at(h, at));
    const float *w = wall.information;
    const vec3s way =
        glms_vec3_normalize(w[0] > w[3] ? (vec3s){{-w[1], w[0], 0}} : (vec3s){{-w[3], w[1], 0}});
    const vec3s middle = {{(float)at.x + wall.mean[0], (float)at.y + wall.mean[1], (float)at.z}};
    return is_wall(solid_at(h, index_of(along(middle, way, STOUTEST_TRUNK_M)))) ||
           is_wall(solid_at(h, index_of(along(middle, way, -STOUTEST_TRUNK_M))));
}

/* Unbroken from a van's height to above the traffic, as a fence under a tree's crown is not. */
static bool is_house(const struct hearing *h, struct voxel_index at)
{
    for (at.z = (int)ABOVE_VANS_M; at.z <= (int)ceilf(ABOVE_TRAFFIC_M); at.z++)
        if (!is_wall(solid_at(h, at)))
            return false;
    return true;
}

static struct march march_of(const struct hearing *h, const struct glimpsed_ray *ray)
{
    const vec3s from = isometry_apply(&h->anchor_from_glimpse, ray->from);
    const vec3s way = glms_vec3_sub(isometry_apply(&h->anchor_from_glimpse, ray->to), from);
    const float range_m = glms_vec3_norm(way);
    return (struct march){from, glms_vec3_divs(way, range_m),
                          min_float(range_m - BEHIND_M, FARTHEST_ASIDE_M)};
}

/* A wall that rises above the traffic, and yet lets a ray through. The ground is taken as level with the
 * bike. */
static void test_rays(struct hearing *h, const struct glimpsed_ray *rays, int count)
{
    struct march marches[MARCH_RAYS];
    for (int i = 0; i < count; i++)
        marches[i] = march_of(h, &rays[i]);
    struct march_hit hits[VOXEL_BATCH];
    const int hit_count = KERNEL_PICK(h->vector, march_rays)(h->voxels, h->anchor, marches, count, hits);
    for (const struct march_hit *hit = hits; hit < hits + hit_count; hit++) {
        const struct march *march = &marches[hit->ray];
        const vec3s p = along(march->from, march->direction, hit->distance_m);
        const struct voxel_index at = index_of(p);
        if (passes_through_wall(h, at, p, march->direction) && is_house(h, at) && runs_on(h, at))
            call_witness(h, at);
    }
}

static bool witnesses_agree(const struct hearing *h, int least)
{
    for (const struct voxel_index *a = h->witnesses; a < h->witnesses + h->count; a++) {
        int near = 0;
        for (const struct voxel_index *b = h->witnesses; b < h->witnesses + h->count; b++)
            near += max_int(abs(a->x - b->x), max_int(abs(a->y - b->y), abs(a->z - b->z))) <= NEAR_VOXELS;
        if (near >= least)
            return true;
    }
    return false;
}

/* A survey that leant saw only the foot of a wall, and one that passed a parked van only its top. */
static void test_fixture(struct hearing *h, const struct fixture *fixture)
{
    const vec3s top = isometry_apply(&h->anchor_from_glimpse, fixture->top);
    if (!solid_at(h, index_of(top)) && was_surveyed(h, top, fixture->height_m) && !is_mapped(h, top) &&
        !is_mapped(h, isometry_apply(&h->anchor_from_glimpse, fixture->foot)))
        call_witness(h, index_of(top));
}

enum scan_verdict glimpse_verdict(const struct glimpse *glimpse, const struct voxel_table *voxels, int high_z,
                                  struct pose map_from_world, bool vector)
{
    struct hearing h = {.voxels = voxels,
                        .vector = vector,
                        .high_z = high_z,
                        .anchor = voxel_index_at(pose_apply(map_from_world, glimpse->bike))};
    h.anchor_from_glimpse = isometry_from_pose(
        (struct pose){map_from_world.rotation,
                      vec3_sub(pose_apply(map_from_world, glimpse->origin), voxel_centre(h.anchor))});
    for (int i = 0; i < glimpse->fixture_count; i++)
        if (!glimpse->fixtures[i].unfinished)
            test_fixture(&h, &glimpse->fixtures[i]);
    for (int first = 0; first < glimpse->ray_count; first += MARCH_RAYS)
        test_rays(&h, glimpse->rays + first, min_int(glimpse->ray_count - first, MARCH_RAYS));
    if (witnesses_agree(&h, LEAST_WITNESSES))
        return SCAN_DISPUTES;
    for (int i = 0; i < glimpse->fixture_count; i++)
        if (glimpse->fixtures[i].unfinished)
            test_fixture(&h, &glimpse->fixtures[i]);
    return witnesses_agree(&h, DOUBTING_WITNESSES) ? SCAN_DOUBTS : SCAN_AGREES;
}
