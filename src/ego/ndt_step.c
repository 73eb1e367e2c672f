#include "ego/ndt_step.h"

#include <string.h>

#include "base/matrix.h"
#include "map/voxel_kernel.h"

_Static_assert((int)NDT_BATCH <= (int)VOXEL_BATCH, "a batch of pairs is placed in one call");

#define SEARCHING_SLACK_M                                                                              \
    0.12F                  /* with more slack than this, a point also tries the voxels next to its own \
                            */
#define SUSPECT_SHARE 0.02 /* of the information; noise in the normals alone gives a tenth of this */
#define TRAVEL_DAMPING 1e4 /* per square metre: what a few points give */
#define LEAST_SUPPORT 6.0F /* points, and this share of those that fit: */
#define LEAST_SUPPORT_SHARE 0.003F

static void set_pair(struct ndt_pairs *pairs, int i, const struct voxel *voxel, const float *offset)
{
    for (int k = 0; k < 3; k++)
        pairs->error[k][i] = offset[k] - voxel->mean[k];
    for (int k = 0; k < 6; k++)
        pairs->information[k][i] = voxel->information[k];
    pairs->depth_m[i] = voxel->depth_m;
}

/* In square metres: mostly across the surface, and a little along it so that a far patch does not win. */
static float distance_to(const struct voxel *voxel, const float *offset)
{
    const float x = offset[0] - voxel->mean[0], y = offset[1] - voxel->mean[1],
                z = offset[2] - voxel->mean[2];
    const float *m = voxel->information;
    const float across =
        m[0] * x * x + m[3] * y * y + m[5] * z * z + 2 * (m[1] * x * y + m[2] * x * z + m[4] * y * z);
    return across / voxel_sharpness(voxel) + 0.25F * (x * x + y * y + z * z);
}

/* Tries the point's own voxel, and the one behind each face that is within reach. */
static void pair_with_nearest(const struct voxel_table *voxels, uint32_t key, const float *offset,
                              float reach_m, struct ndt_pairs *pairs, int i)
{
    static const int STEPS[7][3] = {{0, 0, 0},  {1, 0, 0}, {-1, 0, 0}, {0, 1, 0},
                                    {0, -1, 0}, {0, 0, 1}, {0, 0, -1}};
    float least = INFINITY;
    for (int k = 0; k < COUNT_OF(STEPS); k++) {
        const int *step = STEPS[k];
        const int axis = (k - 1) / 2;
        if (k && 0.5F - (float)step[axis] * offset[axis] > reach_m)
            continue;
        const struct voxel *voxel =
            voxel_table_find(voxels, voxel_key_moved(key, (struct voxel_index){step[0], step[1], step[2]}));
        if (!voxel || voxel_sharpness(voxel) == 0)
            continue;
        const float from_it[3] = {offset[0] - (float)step[0], offset[1] - (float)step[1],
                                  offset[2] - (float)step[2]};
        const float distance = distance_to(voxel, from_it);
        if (distance < least) {
            least = distance;
            set_pair(pairs, i, voxel, from_it);
        }
    }
}

void ndt_pair(struct ndt_pass *pass, const struct ndt_points *points, int first, int count,
              struct pose map_from_points)
{

    const struct voxel_frame frame = voxel_frame_of(map_from_points);
    struct voxel_places places;
    KERNEL_PICK(pass->vector, voxel_place)
    (&frame, points->x + first, points->y + first, points->z + first, count, &places);

    const struct voxel *voxels = pass->voxels->voxels;
    int found[NDT_BATCH];
    voxel_table_find_all(pass->voxels, places.key, count, found);
    for (int i = 0; i < count; i++) {
        __builtin_prefetch(voxels[found[i]].mean);
        __builtin_prefetch(&voxels[found[i]].depth_m);
    }

    struct ndt_pairs *pairs = &pass->batches[pass->batch_count++];
    const float reach_m = pass->slack.shift_m + pass->slack.turn_rad * (float)NDT_TYPICAL_RANGE_M;
    for (int i = 0; i < count; i++) {
        const float offset[3] = {places.offset[0][i], places.offset[1][i], places.offset[2][i]};
        set_pair(pairs, i, &voxels[found[i]], offset);
        if (reach_m > SEARCHING_SLACK_M)
            pair_with_nearest(pass->voxels, places.key[i], offset, reach_m, pairs, i);
    }
    for (int k = 0; k < 3; k++)
        for (int i = 0; i < count; i++)
            pairs->arm[k][i] = places.position[k][i] - frame.anchor_from_points.raw[3][k];
    for (pairs->count = count; pairs->count % KERNEL_LANES; pairs->count++) {
        set_pair(pairs, pairs->count, &voxels[-1], voxels[-1].mean);
        for (int k = 0; k < 3; k++)
            pairs->arm[k][pairs->count] = 0;
    }
}

struct ndt_system ndt_system_of(const struct ndt_pass *pass, int first_batch, int batch_count)
{
    double sums[NDT_SUM_COUNT] = {0};
    for (int i = first_batch; i < first_batch + batch_count; i++)
        KERNEL_PICK(pass->vector, ndt_sum)(&pass->batches[i], pass->slack, sums);
    struct ndt_system system = {.met = sums[NDT_MET],
                                .fitting = sums[NDT_FITTING],
                                .upright_met = sums[NDT_UPRIGHT_MET],
                                .upright_fitting = sums[NDT_UPRIGHT_FITTING]};
    const double *next = sums + NDT_HESSIAN;
    for (int i = 0; i < 6; i++) {
        system.gradient[i] = sums[NDT_GRADIENT + i];
        for (int j = i; j < 6; j++)
            system.hessian[i][j] = system.hessian[j][i] = *next++;
    }
    return system;
}

static double metres_per_unit(int axis)
{
    return axis < 3 ? 1 : NDT_TYPICAL_RANGE_M;
}

/* The weighted number of points that squarely resist a motion. */
static double support_of(const struct ndt_pass *pass, const double *direction)
{
    float motion[6], support = 0;
    for (int i = 0; i < 6; i++)
        motion[i] = (float)direction[i];
    for (int i = 0; i < pass->batch_count; i++)
        support += KERNEL_PICK(pass->vector, ndt_support)(&pass->batches[i], pass->slack, motion);
    return support;
}

/* Thousands of slightly wrong normals add up to as much information as a few posts give. So a direction with
 * little of it is judged by counting the points that squarely resist it. */
struct ndt_degeneracy ndt_degenerate_directions(const struct ndt_pass *pass, const struct ndt_system *whole)
{
    struct ndt_degeneracy degeneracy = {0};
    double scaled[6][6], strength[6], axes[6][6];
    for (int i = 0; i < 6; i++) {
        degeneracy.projector[i][i] = 1;
        for (int j = 0; j < 6; j++)
            scaled[i][j] = whole->hessian[i][j] / (metres_per_unit(i) * metres_per_unit(j));
    }
    matrix_eigen(6, (const double *)scaled, strength, (double *)axes);
    const double suspect = SUSPECT_SHARE * (scaled[0][0] + scaled[1][1] + scaled[2][2]);
    for (int k = 0; k < 6 && (strength[k] <= suspect || whole->met < 10 * LEAST_SUPPORT); k++) {
        double *direction = degeneracy.directions[degeneracy.count];
        for (int i = 0; i < 6; i++)
            direction[i] = axes[k][i] / metres_per_unit(i);
        if (support_of(pass, direction) >= LEAST_SUPPORT + LEAST_SUPPORT_SHARE * whole->fitting)
            continue;
        degeneracy.count++;
        for (int i = 0; i < 6; i++)
            for (int j = 0; j < 6; j++)
                degeneracy.projector[i][j] -= axes[k][i] * metres_per_unit(i) * direction[j];
    }
    return degeneracy;
}

void ndt_release(struct ndt_system *system, const struct ndt_degeneracy *degeneracy)
{
    if (!degeneracy->count)
        return;
    double gradient[6];
    matrix_multiply(6, 6, 1, (const double *)degeneracy->projector, system->gradient, gradient);
    memcpy(system->gradient, gradient, sizeof gradient);
    matrix_sandwich(6, (const double *)degeneracy->projector, (double *)system->hessian);
}

void ndt_travel(const struct ndt_system *system, struct vec3 ahead, double *motion)
{
    /* Damping keeps the motion straight where nothing says how to turn. */
    double hessian[6][6];
    memcpy(hessian, system->hessian, sizeof hessian);
    for (int i = 0; i < 6; i++)
        hessian[i][i] += TRAVEL_DAMPING * square(metres_per_unit(i));
    const double straight[6] = {ahead.x, ahead.y, ahead.z};
    memcpy(motion, straight, sizeof straight);
    const bool solved = matrix_solve(6, 1, (double *)hessian, motion);
    const double along = vec3_dot(ahead, (struct vec3){motion[0], motion[1], motion[2]});
    for (int i = 0; i < 6; i++)
        motion[i] = solved && along > 0 ? motion[i] / along : straight[i];
}

double ndt_motion_m(const double *motion)
{
    double sum = 0;
    for (int i = 0; i < 6; i++)
        sum += square(motion[i] * metres_per_unit(i));
    return sqrt(sum);
}

struct pose ndt_move(struct pose map_from_points, const double *motion)
{
    const struct quat turn = quat_exp((struct vec3){motion[3], motion[4], motion[5]});
    return (struct pose){quat_normalise(quat_mul(turn, map_from_points.rotation)),
                         vec3_add(map_from_points.position, (struct vec3){motion[0], motion[1], motion[2]})};
}
