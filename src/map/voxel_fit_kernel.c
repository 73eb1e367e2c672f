#include "map/voxel_fit_kernel.h"

/* A surface that fills a voxel is cut off by its faces, so where its points lie along it says nothing of the
 * pose. Only the thin directions inform: one for a plane, two for a post. A single ring on the road is thin
 * in two as well, but travels with the bike, so a line counts only when it is upright. */
#define LEAST_COUNT 6.0F
#define WIDE_M2 0.007F /* the least variance of a wide direction: that of a strip 0.3 m across */
#define THINNESS 3.0F  /* the least ratio of variances between a wide direction and a thin one */

#define PLANE_NOISE_M2 0.0002F
/* A thicker plane is likely foliage, which gives way to the side that it is seen from. */
#define ROUGH_M2 0.002F
/* Over the count squared: a few leaves lie in a plane by chance, which is seldom level. */
#define CHANCE_M2 0.2F
/* One ring, however it winds, lies in a plane with its rays, give or take the 2 degrees that a bike dives. */
#define GRAZING 0.035F

/* A post shows the side that faces the LiDAR, which is another one after the bike has passed. Taken as it is
 * seen, every post would creep along with the bike and shorten the path. So it is a cylinder, whose radius
 * follows from the points' spread and whose axis lies behind them. */
#define DEPTH_SHARE 0.785F /* of the radius: the mean distance from the near side to the axis, pi / 4 */
#define RANGE_NOISE_M2 0.0001F
#define POST_NOISE_M2 0.0004F
#define POST_SPREAD 0.5F /* of the squared radius */
#define THICKEST_M2 0.09F
#define POST_UPRIGHT 0.9F
#define SLIVER_M 0.3F /* a wall that clips a voxel's upright edge would pass for a post */

struct symmetric {
    float xx, xy, xz, yy, yz, zz;
};

static inline float trace(struct symmetric a)
{
    return a.xx + a.yy + a.zz;
}

static inline struct symmetric adjugate(struct symmetric a, float shift)
{
    a.xx -= shift, a.yy -= shift, a.zz -= shift;
    return (struct symmetric){a.yy * a.zz - a.yz * a.yz, a.xz * a.yz - a.xy * a.zz,
                              a.xy * a.yz - a.xz * a.yy, a.xx * a.zz - a.xz * a.xz,
                              a.xy * a.xz - a.xx * a.yz, a.xx * a.yy - a.xy * a.xy};
}

/* v v' for the unit eigenvector v of an eigenvalue that stands apart from the other two. */
static inline struct symmetric projector(struct symmetric a, float eigenvalue)
{
    const struct symmetric p = adjugate(a, eigenvalue);
    const float scale = 1 / max_float(trace(p), 1e-12F);
    return (struct symmetric){p.xx * scale, p.xy * scale, p.xz * scale,
                              p.yy * scale, p.yz * scale, p.zz * scale};
}

static inline float squared_along(struct symmetric a, float x, float y, float z)
{
    return a.xx * x * x + a.yy * y * y + a.zz * z * z + 2 * (a.xy * x * y + a.xz * x * z + a.yz * y * z);
}

/* Newton's method on the characteristic polynomial, which from below the least root never overshoots it. */
static inline float towards_least(float x, float sum, float pairs, float product)
{
    return x + (product - x * (pairs - x * (sum - x))) / max_float(pairs - x * (2 * sum - 3 * x), 1e-12F);
}

static inline struct symmetric either(bool first, struct symmetric a, struct symmetric b)
{
    return (struct symmetric){first ? a.xx : b.xx, first ? a.xy : b.xy, first ? a.xz : b.xz,
                              first ? a.yy : b.yy, first ? a.yz : b.yz, first ? a.zz : b.zz};
}

static inline int32_t steps_of(float value, float step, float most)
{
    const float steps = min_float(max_float(value * (1 / step), -most), most);
    return (int32_t)(steps + copysignf(0.5F, steps));
}

/* p is the projector on the axis. Each of its rows lies along that, and the longest is the most exact. */
static inline void pack(struct voxel_fits *fits, int lane, struct symmetric p, float information,
                        const float *mean, float depth_m)
{
    const float longest = max_float(p.xx, max_float(p.yy, p.zz));
    const bool by_x = p.xx == longest, by_y = p.yy == longest;
    const float row[3] = {by_x   ? p.xx
                          : by_y ? p.xy
                                 : p.xz,
                          by_x   ? p.xy
                          : by_y ? p.yy
                                 : p.yz,
                          by_x   ? p.xz
                          : by_y ? p.yz
                                 : p.zz};
    const float scale =
        sqrtf(information / max_float(row[0] * row[0] + row[1] * row[1] + row[2] * row[2], 1e-12F));
    const int32_t depth = steps_of(depth_m, VOXEL_DEPTH_STEP_M, 0x1FF);
    for (int k = 0; k < 3; k++)
        fits->surface[k][lane] = steps_of(row[k] * scale, VOXEL_AXIS_STEP, 0x3FFF) * (1 << VOXEL_AXIS_SHIFT) |
                                 (steps_of(mean[k], VOXEL_MEAN_STEP_M, 0x1FFF) & 0x3FFF) << VOXEL_MEAN_SHIFT |
                                 (depth >> 3 * k & 7);
}

void KERNEL(voxel_fit_lanes)(struct voxel_fits *fits)
{
    float(*c)[KERNEL_LANES] = fits->covariance;
    for (int i = 0; i < KERNEL_LANES; i++) {
        const struct symmetric a = {c[0][i], c[1][i], c[2][i], c[3][i], c[4][i], c[5][i]},
                               minors = adjugate(a, 0);
        const float sum = trace(a), pairs = trace(minors);
        const float product = a.xx * minors.xx + a.xy * minors.xy + a.xz * minors.xz;
        float least = towards_least(0, sum, pairs, product);
        least = towards_least(towards_least(least, sum, pairs, product), sum, pairs, product);
        least = min_float(max_float(towards_least(least, sum, pairs, product), 0), sum / 3);
        const float half = (sum - least) / 2;
        const float spread = sqrtf(max_float(half * half - pairs + 2 * least * half, 0));
        const float middle = half - spread, most = half + spread;

        const struct symmetric across = projector(a, least), along = projector(a, most);

        const float x = fits->ray[0][i], y = fits->ray[1][i], z = fits->ray[2][i];
        const bool enough = fits->count[i] >= LEAST_COUNT,
                   flat = (middle > WIDE_M2) & (middle > THINNESS * least);
        const bool faced = squared_along(across, x, y, z) >= GRAZING * GRAZING * (x * x + y * y + z * z);
        const float chance = CHANCE_M2 * (1 - across.zz) / max_float(fits->count[i] * fits->count[i], 1);
        const float plane =
            (enough & flat & faced) ? 1 / (least + least * least / ROUGH_M2 + PLANE_NOISE_M2 + chance) : 0;

        const float radius2 = max_float(least + middle - RANGE_NOISE_M2, 0) /
                              (1 - DEPTH_SHARE * DEPTH_SHARE * min_float(x * x + y * y, 1));
        const bool sliver = min_float(fabsf(fits->mean[0][i]), fabsf(fits->mean[1][i])) > SLIVER_M;
        const bool upright =
            (along.zz > POST_UPRIGHT * POST_UPRIGHT) & (most > THINNESS * middle) & (most > WIDE_M2);
        const float post = (enough & !flat & upright & !sliver & (radius2 < THICKEST_M2))
                               ? 1 / (POST_SPREAD * radius2 + POST_NOISE_M2)
                               : 0;
        const float depth_m = post > 0 ? DEPTH_SHARE * sqrtf(radius2) : 0;
        const float mean[3] = {fits->mean[0][i] + depth_m * x, fits->mean[1][i] + depth_m * y,
                               fits->mean[2][i]};
        pack(fits, i, either(post > 0, along, across), plane + post, mean,
             post > 0 ? max_float(depth_m, VOXEL_DEPTH_STEP_M) : 0);
    }
}
