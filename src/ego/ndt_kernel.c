#include "ego/ndt_kernel.h"

#include "base/units.h"

#define GATE_VARIANCES 2.0F /* a point this far off its surface keeps a quarter of its weight */
#define FIT_VARIANCES 6.0F
#define FIT_MARGIN_M2 (0.04F * 0.04F)
/* The squared sine of the least angle between a motion and a surface it leaves. */
#define LIFTING_SHARE 0.15F

struct triple {
    float x, y, z;
};

static inline struct triple cross(struct triple a, struct triple b)
{
    return (struct triple){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline float dot(struct triple a, struct triple b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline struct triple scaled(struct triple a, float factor)
{
    return (struct triple){a.x * factor, a.y * factor, a.z * factor};
}

struct pair {
    struct triple arm, x, y, z; /* x, y and z are the rows of the information */
    struct triple pull;         /* the information times the error */
    float sharpness, distance2, weight;
};

static inline struct triple inform(const struct pair *pair, struct triple v)
{
    return (struct triple){dot(pair->x, v), dot(pair->y, v), dot(pair->z, v)};
}

/* The weight is Geman and McClure's, on the Mahalanobis distance, with the slack added to the gate. */
static inline struct pair weigh(const struct ndt_pairs *pairs, int i, struct ndt_slack slack)
{
    const float(*m)[NDT_BATCH] = pairs->information;

    struct pair p = {.arm = {pairs->arm[0][i], pairs->arm[1][i], pairs->arm[2][i]},
                     .x = {m[0][i], m[1][i], m[2][i]},
                     .y = {m[1][i], m[3][i], m[4][i]},
                     .z = {m[2][i], m[4][i], m[5][i]}};
    /* A point on a post stands for the axis behind it. */
    const float behind = pairs->depth_m[i] / sqrtf(p.arm.x * p.arm.x + p.arm.y * p.arm.y + 1e-3F);
    const struct triple error = {pairs->error[0][i] + behind * p.arm.x, pairs->error[1][i] + behind * p.arm.y,
                                 pairs->error[2][i]};
    p.sharpness = p.x.x + p.y.y + p.z.z;
    p.pull = inform(&p, error);
    p.distance2 = dot(p.pull, error);
    const float slack_m2 =
        slack.shift_m * slack.shift_m + slack.turn_rad * slack.turn_rad * dot(p.arm, p.arm);
    const float gate = GATE_VARIANCES + slack_m2 * p.sharpness;
    const float kept = gate / (gate + p.distance2);
    p.weight = kept * kept;
    return p;
}

static inline float fit_gate(const struct pair *p)
{
    return FIT_VARIANCES + FIT_MARGIN_M2 * p->sharpness;
}

static inline struct triple moved(const struct pair *p, struct triple shift, struct triple turn)
{
    const struct triple swing = cross(turn, p->arm);
    return (struct triple){shift.x + swing.x, shift.y + swing.y, shift.z + swing.z};
}

static inline bool is_lifted(const struct pair *p, struct triple move)
{
    return dot(move, inform(p, move)) > LIFTING_SHARE * p->sharpness * dot(move, move);
}

static inline void add_triple(float (*lanes)[KERNEL_LANES], int lane, struct triple v)
{
    lanes[0][lane] += v.x, lanes[1][lane] += v.y, lanes[2][lane] += v.z;
}

/* A motion moves the point by shift + turn x arm. */
static inline void add_pair(float (*sums)[KERNEL_LANES], int lane, const struct pair *p)
{
    const struct triple x = scaled(p->x, p->weight), y = scaled(p->y, p->weight), z = scaled(p->z, p->weight);
    const struct triple xt = cross(p->arm, x), yt = cross(p->arm, y), zt = cross(p->arm, z);
    const struct triple roll = cross(p->arm, (struct triple){xt.x, yt.x, zt.x});
    const struct triple pitch = cross(p->arm, (struct triple){xt.y, yt.y, zt.y});
    const struct triple yaw = cross(p->arm, (struct triple){xt.z, yt.z, zt.z});
    const struct triple pull = scaled(p->pull, p->weight);
    add_triple(sums, lane, x);
    add_triple(sums + 3, lane, xt);
    sums[6][lane] += y.y, sums[7][lane] += y.z;
    add_triple(sums + 8, lane, yt);
    sums[11][lane] += z.z;
    add_triple(sums + 12, lane, zt);
    add_triple(sums + 15, lane, roll);
    add_triple(sums + 18, lane, (struct triple){pitch.y, pitch.z, yaw.z});
    add_triple(sums + NDT_GRADIENT, lane, pull);
    add_triple(sums + NDT_GRADIENT + 3, lane, cross(p->arm, pull));

    const float met = p->sharpness > 0 ? 1.0F : 0.0F;
    const float fitting = p->distance2 < fit_gate(p) ? met : 0.0F;
    const float upright = 2 * p->z.z < p->sharpness ? 1.0F : 0.0F;
    add_triple(sums + NDT_MET, lane, (struct triple){met, fitting, upright});
    sums[NDT_UPRIGHT_FITTING][lane] += upright * fitting;
}

static void fetch_surfaces(const struct voxel_table *table, const uint32_t *keys, int count,
                           int32_t (*restrict surface)[NDT_BATCH])
{
    int found[VOXEL_BATCH];
    KERNEL(voxel_table_find_all)(table, keys, count, found);
    const struct voxel *voxels = table->voxels;
    for (int i = 0; i < count; i++) {
        const struct voxel voxel = voxels[found[i]];
        for (int k = 0; k < 3; k++)
            surface[k][i] = voxel.surface[k];
    }
}

/* In square metres: mostly across the surface, and a little along it so that a far patch does not win. */
static void measure_distances(const struct ndt_meetings *meetings, int count, float *restrict distance_m2)
{
    for (int i = 0; i < count; i++) {
        const struct voxel_surface surface =
            voxel_unpack(meetings->surface[0][i], meetings->surface[1][i], meetings->surface[2][i]);
        const float offset[3] = {meetings->places.offset[0][i], meetings->places.offset[1][i],
                                 meetings->places.offset[2][i]};
        const struct triple error = {offset[0] - surface.mean[0], offset[1] - surface.mean[1],
                                     offset[2] - surface.mean[2]};
        const float sharpness = voxel_sharpness(&surface);
        const float fitted_m2 =
            voxel_distance2(&surface, offset) / max_float(sharpness, 1e-9F) + 0.25F * dot(error, error);
        distance_m2[i] = sharpness > 0 ? fitted_m2 : INFINITY;
    }
}

/* The points that are within reach of one face, as they lie in the voxel behind it. Returns how many. */
static int cross_face(const struct voxel_places *own, int count, int axis, int way, float reach_m,
                      struct voxel_places *restrict behind, int *restrict points)
{
    const struct voxel_index step = {axis == 0 ? way : 0, axis == 1 ? way : 0, axis == 2 ? way : 0};
    int near = 0;
    for (int i = 0; i < count; i++) {
        points[near] = i;
        near += 0.5F - (float)way * own->offset[axis][i] <= reach_m;
    }
    for (int j = 0; j < near; j++) {
        behind->key[j] = own->key[points[j]];
        for (int k = 0; k < 3; k++)
            behind->offset[k][j] = own->offset[k][points[j]];
    }
    for (int j = 0; j < near; j++) {
        behind->key[j] = voxel_key_moved(behind->key[j], step);
        behind->offset[axis][j] -= (float)way;
    }
    return near;
}

void KERNEL(ndt_meet)(const struct voxel_table *voxels, float reach_m, int count,
                      struct ndt_meetings *meetings)
{
    fetch_surfaces(voxels, meetings->places.key, count, meetings->surface);
    if (reach_m <= 0)
        return;
    const struct voxel_places own = meetings->places;
    float least_m2[NDT_BATCH], distance_m2[NDT_BATCH];
    measure_distances(meetings, count, least_m2);
    for (int face = 0; face < 6; face++) {
        struct ndt_meetings behind;
        int points[NDT_BATCH];
        const int near =
            cross_face(&own, count, face / 2, face % 2 ? -1 : 1, reach_m, &behind.places, points);
        fetch_surfaces(voxels, behind.places.key, near, behind.surface);
        measure_distances(&behind, near, distance_m2);
        for (int j = 0; j < near; j++) {
            if (!(distance_m2[j] < least_m2[points[j]]))
                continue;
            least_m2[points[j]] = distance_m2[j];
            for (int k = 0; k < 3; k++) {
                meetings->surface[k][points[j]] = behind.surface[k][j];
                meetings->places.offset[k][points[j]] = behind.places.offset[k][j];
            }
        }
    }
}

void KERNEL(ndt_unpack)(struct ndt_meetings *meetings, int count, const float *centre,
                        struct ndt_pairs *restrict pairs)
{
    struct voxel_places *places = &meetings->places;
    const float from[3] = {centre[0], centre[1], centre[2]};
    for (; count % KERNEL_LANES; count++)
        for (int k = 0; k < 3; k++)
            meetings->surface[k][count] = 0, places->position[k][count] = places->offset[k][count] = 0;
    pairs->count = count;
    for (int i = 0; i < (count & -KERNEL_LANES); i++) {
        const struct voxel_surface surface =
            voxel_unpack(meetings->surface[0][i], meetings->surface[1][i], meetings->surface[2][i]);
        for (int k = 0; k < 3; k++) {
            pairs->arm[k][i] = places->position[k][i] - from[k];
            pairs->error[k][i] = places->offset[k][i] - surface.mean[k];
        }
        for (int k = 0; k < 6; k++)
            pairs->information[k][i] = surface.information[k];
        pairs->depth_m[i] = surface.depth_m;
    }
}

void KERNEL(ndt_sum)(const struct ndt_pairs *pairs, struct ndt_slack slack, double *sums)
{
    float lanes[NDT_SUM_COUNT][KERNEL_LANES] = {{0}};
    for (int first = 0; first < pairs->count; first += KERNEL_LANES) {
        for (int lane = 0; lane < KERNEL_LANES; lane++) {
            const struct pair pair = weigh(pairs, first + lane, slack);
            add_pair(lanes, lane, &pair);
        }
    }
    for (int k = 0; k < NDT_SUM_COUNT; k++)
        for (int lane = 0; lane < KERNEL_LANES; lane++)
            sums[k] += lanes[k][lane];
}

float KERNEL(ndt_support)(const struct ndt_pairs *pairs, struct ndt_slack slack, const float *motion)
{
    const struct triple shift = {motion[0], motion[1], motion[2]}, turn = {motion[3], motion[4], motion[5]};
    float lanes[KERNEL_LANES] = {0}, total = 0;
    for (int first = 0; first < pairs->count; first += KERNEL_LANES) {
        for (int lane = 0; lane < KERNEL_LANES; lane++) {
            const struct pair pair = weigh(pairs, first + lane, slack);
            lanes[lane] += is_lifted(&pair, moved(&pair, shift, turn)) ? pair.weight : 0.0F;
        }
    }
    for (int lane = 0; lane < KERNEL_LANES; lane++)
        total += lanes[lane];
    return total;
}

void KERNEL(ndt_resist)(const struct ndt_pairs *pairs, struct ndt_slack slack, const float *motion,
                        struct ndt_resistance *restrict out)
{
    const struct triple shift = {motion[0], motion[1], motion[2]}, turn = {motion[3], motion[4], motion[5]};
    for (int first = 0; first < pairs->count; first += KERNEL_LANES) {
        for (int lane = 0; lane < KERNEL_LANES; lane++) {
            const int i = first + lane;
            const struct pair pair = weigh(pairs, i, slack);
            const struct triple move = moved(&pair, shift, turn);
            out->stiffness[i] = pair.weight * dot(move, inform(&pair, move));
            out->pull[i] = pair.weight * dot(move, pair.pull);
            out->fitting[i] = pair.distance2 < fit_gate(&pair) ? 1.0F : 0.0F;
            /* A voxel is 1 m across. */
            const float thickness_m = 2 * sqrtf(fit_gate(&pair) / max_float(pair.sharpness, 1));
            out->chance[i] = is_lifted(&pair, move) ? min_float(thickness_m, 1) : 0.0F;
        }
    }
}
