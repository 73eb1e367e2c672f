/* isometry.h: a rigid motion in single precision, for points about a nearby origin. */
#pragma once

#include <cglm/types-struct.h>

#include "base/geometry.h"

/* cglm's matrix: col[0] to col[2] are the axes, and col[3] is the origin. cglm aligns it to 32 bytes under
 * AVX, which would give the kernels' two builds different layouts, and is more than malloc promises. */
typedef mat4s isometry __attribute__((aligned(16)));

isometry isometry_from_pose(struct pose pose);
isometry isometry_inverse(const isometry *a_from_b);

static inline struct vec3 vec3_of_floats(vec3s v)
{
    return (struct vec3){v.x, v.y, v.z};
}

/* One coordinate of the moved point, in scalar code, so that a kernel can be vectorised across its points. */
static inline float isometry_along(const isometry *a_from_b, int axis, float x, float y, float z)
{
    const vec4 *m = a_from_b->raw;
    return m[0][axis] * x + m[1][axis] * y + m[2][axis] * z + m[3][axis];
}

static inline vec3s isometry_apply(const isometry *a_from_b, vec3s in_b)
{
    return (vec3s){{isometry_along(a_from_b, 0, in_b.x, in_b.y, in_b.z),
                    isometry_along(a_from_b, 1, in_b.x, in_b.y, in_b.z),
                    isometry_along(a_from_b, 2, in_b.x, in_b.y, in_b.z)}};
}
