/* voxel.h: one cubic metre of a map: the normal distribution of its points, and which parts of it are filled.
 *
 * Voxels are centred on whole metres, so that the road under a frame's origin does not lie on their faces.
 * An offset is a position less its voxel's centre, and runs from -0.5 to 0.5 m. Symmetric matrices are stored
 * as xx, xy, xz, yy, yz, zz. */
#pragma once

#include <stdbool.h>

#include "base/geometry.h"

/* A voxel's centre. */
struct voxel_index {
    int32_t x, y, z;
};

/* Running sums of offsets, and of the unit rays that found them. All zeros is empty. */
struct voxel_moments {
    float count, sum[3], products[6], rays[3];
};

struct voxel_shape {
    float count, mean[3], covariance[6];
    float ray[3]; /* the mean ray; zero when unknown, which costs some accuracy on posts */
};

/* What matching needs of a voxel. */
struct voxel_surface {
    float mean[3];        /* of a post, a point on its axis */
    float information[6]; /* the inverse covariance, across the surface only; zero when unfit for matching */
    float depth_m;        /* from the side of a post that is seen, on average, to its axis; otherwise 0 */
};

/* A surface is kept in a word for each of x, y and z, since fetching voxels is most of the cost of using
 * them. From the top, each holds: 15 bits of the plane's normal or the post's axis, whose length is the root
 * of the information; 14 bits of the mean; and 3 of the 9 bits of the depth, which is never 0 for a post. */
#define VOXEL_AXIS_STEP (1 / 200.0F)
#define VOXEL_MEAN_STEP_M 0x1p-13F
#define VOXEL_DEPTH_STEP_M 0x1p-11F
enum { VOXEL_AXIS_SHIFT = 17, VOXEL_MEAN_SHIFT = 3 };

struct voxel {
    uint32_t key;
    int32_t surface[3];
    uint64_t occupied; /* of voxel_bit: the 0.25 m sub-cells whose points subtraction sets aside */
};

/* Keys repeat every 4,096 m along x and y and every 256 m along z, so a table holds one neighbourhood, which
 * may be anywhere. */
static inline uint32_t voxel_key(struct voxel_index at)
{
    return ((uint32_t)at.x & 0xFFFU) | ((uint32_t)at.y & 0xFFFU) << 12 | (uint32_t)at.z << 24;
}

/* The same, for three `ints` of base/lanes.h. */
#define LANES_VOXEL_KEY(x, y, z) (((x)&0xFFF) | ((y)&0xFFF) << 12 | (ints)((words)(z) << 24))

static inline uint32_t voxel_key_moved(uint32_t key, struct voxel_index step)
{
    return ((key + (uint32_t)step.x) & 0xFFFU) | ((key + ((uint32_t)step.y << 12)) & 0xFFF000U) |
           ((key + ((uint32_t)step.z << 24)) & 0xFF000000U);
}

/* Of all the voxels with this key, the nearest to `near`. */
static inline struct voxel_index voxel_index_from_key(uint32_t key, struct voxel_index near)
{
    return (struct voxel_index){
        near.x + (int32_t)((key - (uint32_t)near.x + 0x800U) & 0xFFFU) - 0x800,
        near.y + (int32_t)(((key >> 12) - (uint32_t)near.y + 0x800U) & 0xFFFU) - 0x800,
        near.z + (int32_t)(((key >> 24) - (uint32_t)near.z + 0x80U) & 0xFFU) - 0x80,
    };
}

static inline struct vec3 voxel_centre(struct voxel_index at)
{
    return (struct vec3){at.x, at.y, at.z};
}

/* The voxel that holds a position, whose coordinates must fit an int32_t. */
static inline struct voxel_index voxel_index_at(struct vec3 position)
{
    return (struct voxel_index){(int32_t)floor(position.x + 0.5), (int32_t)floor(position.y + 0.5),
                                (int32_t)floor(position.z + 0.5)};
}

/* Which quarter of the voxel, 0 to 3, an offset along one axis falls in. */
static inline int voxel_quarter(float offset)
{
    return clamp_int((int)(offset * 4 + 2), 0, 3);
}

static inline int voxel_sub_cell(float x, float y, float z)
{
    return voxel_quarter(x) + 4 * voxel_quarter(y) + 16 * voxel_quarter(z);
}

static inline uint64_t voxel_bit(float x, float y, float z)
{
    return UINT64_C(1) << voxel_sub_cell(x, y, z);
}

static inline void voxel_moments_add(struct voxel_moments *moments, float x, float y, float z)
{
    moments->count += 1;
    moments->sum[0] += x, moments->sum[1] += y, moments->sum[2] += z;
    moments->products[0] += x * x, moments->products[1] += x * y, moments->products[2] += x * z;
    moments->products[3] += y * y, moments->products[4] += y * z, moments->products[5] += z * z;
}

/* Tells from where the point just added was seen. */
static inline void voxel_moments_add_ray(struct voxel_moments *moments, float x, float y, float z)
{
    moments->rays[0] += x, moments->rays[1] += y, moments->rays[2] += z;
}

static inline float voxel_unpack_mean(int32_t word)
{
    enum { AXIS_BITS = 32 - VOXEL_AXIS_SHIFT };
    return (float)((int32_t)((uint32_t)word << AXIS_BITS) >> (AXIS_BITS + VOXEL_MEAN_SHIFT)) *
           VOXEL_MEAN_STEP_M;
}

static inline struct voxel_surface voxel_unpack(int32_t a, int32_t b, int32_t c)
{
    const float x = (float)(a >> VOXEL_AXIS_SHIFT) * VOXEL_AXIS_STEP,
                y = (float)(b >> VOXEL_AXIS_SHIFT) * VOXEL_AXIS_STEP,
                z = (float)(c >> VOXEL_AXIS_SHIFT) * VOXEL_AXIS_STEP;
    const int depth = (a & 7) | (b & 7) << 3 | (c & 7) << 6;
    /* A plane informs along its normal, and a post in every direction but that of its axis. */
    const float all = depth ? x * x + y * y + z * z : 0, sign = depth ? -1 : 1;
    return (struct voxel_surface){{voxel_unpack_mean(a), voxel_unpack_mean(b), voxel_unpack_mean(c)},
                                  {all + sign * x * x, sign * x * y, sign * x * z, all + sign * y * y,
                                   sign * y * z, all + sign * z * z},
                                  (float)depth * VOXEL_DEPTH_STEP_M};
}

static inline struct voxel_surface voxel_surface_of(const struct voxel *voxel)
{
    return voxel_unpack(voxel->surface[0], voxel->surface[1], voxel->surface[2]);
}

static inline bool voxel_is_fit(const struct voxel *voxel)
{
    return (voxel->surface[0] | voxel->surface[1] | voxel->surface[2]) >> VOXEL_AXIS_SHIFT;
}

/* The trace of the information: about one over the variance across the surface, or 0. */
static inline float voxel_sharpness(const struct voxel_surface *surface)
{
    return surface->information[0] + surface->information[3] + surface->information[5];
}

/* The squared Mahalanobis distance of an offset from the surface. */
static inline float voxel_distance2(const struct voxel_surface *surface, const float offset[3])
{
    const float x = offset[0] - surface->mean[0], y = offset[1] - surface->mean[1],
                z = offset[2] - surface->mean[2], *m = surface->information;
    return m[0] * x * x + m[3] * y * y + m[5] * z * z + 2 * (m[1] * x * y + m[2] * x * z + m[4] * y * z);
}

static inline struct voxel_shape voxel_shape_of(const struct voxel_moments *moments)
{
    const float share = 1 / max_float(moments->count, 1), *p = moments->products;
    const float x = moments->sum[0] * share, y = moments->sum[1] * share, z = moments->sum[2] * share;
    return (struct voxel_shape){
        moments->count,
        {x, y, z},
        {p[0] * share - x * x, p[1] * share - x * y, p[2] * share - x * z, p[3] * share - y * y,
         p[4] * share - y * z, p[5] * share - z * z},
        {moments->rays[0] * share, moments->rays[1] * share, moments->rays[2] * share}};
}

/* Sets the voxel's surface. z must be roughly up. voxel_fit_kernel.h does eight in the same
 * time. */
void voxel_fit(struct voxel *voxel, const struct voxel_shape *shape);
