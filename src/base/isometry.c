#include "base/isometry.h"

#include <cglm/affine.h>

isometry isometry_from_pose(struct pose pose)
{
    const struct mat3 r = quat_to_mat3(pose.rotation);
    isometry out;
    for (int axis = 0; axis < 3; axis++)
        out.col[axis] = (vec4s){{(float)r.m[0][axis], (float)r.m[1][axis], (float)r.m[2][axis], 0}};
    out.col[3] = (vec4s){{(float)pose.position.x, (float)pose.position.y, (float)pose.position.z, 1}};
    return out;
}

isometry isometry_inverse(const isometry *a_from_b)
{
    mat4s inverse = *a_from_b;
    glm_inv_tr(inverse.raw);
    return inverse;
}
