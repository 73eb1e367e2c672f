/* fix.h: what is known of a place in the plane, in information form, so that independent findings add and a
 * direction about which nothing is known is no special case. Zeros know nothing. */
#pragma once

#include "base/plane.h"

struct fix {
    double xx, xy, yy; /* the inverse of the covariance */
    struct vec2 pull;  /* that matrix times the place */
};

/* The place lies at position_m along a unit axis. */
static inline void fix_add(struct fix *fix, struct vec2 axis, double position_m, double information)
{
    fix->xx += information * axis.x * axis.x;
    fix->xy += information * axis.x * axis.y;
    fix->yy += information * axis.y * axis.y;
    fix->pull = vec2_towards(fix->pull, axis, information * position_m);
}

static inline struct fix fix_sum(struct fix a, struct fix b)
{
    return (struct fix){a.xx + b.xx, a.xy + b.xy, a.yy + b.yy, vec2_add(a.pull, b.pull)};
}

/* The unit axis that is best known. The one at right angles to it is the worst. */
static inline struct vec2 fix_axis(const struct fix *fix)
{
    const double half = (fix->xx - fix->yy) / 2, root = sqrt(square(half) + square(fix->xy));
    return vec2_unit(half > 0 ? (struct vec2){half + root, fix->xy} : (struct vec2){fix->xy, root - half});
}

/* Along a vector, times its length squared. */
static inline double fix_information(const struct fix *fix, struct vec2 v)
{
    return fix->xx * square(v.x) + 2 * fix->xy * v.x * v.y + fix->yy * square(v.y);
}

/* Something must be known in every direction. */
static inline struct vec2 fix_place(const struct fix *fix)
{
    const double determinant = fix->xx * fix->yy - square(fix->xy);
    return (struct vec2){(fix->yy * fix->pull.x - fix->xy * fix->pull.y) / determinant,
                         (fix->xx * fix->pull.y - fix->xy * fix->pull.x) / determinant};
}
