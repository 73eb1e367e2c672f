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

void ndt_pair(struct ndt_pass *pass, const struct ndt_points *points, int first, int count,
              struct pose map_from_points)
{
    const struct voxel_frame frame = voxel_frame_of(map_from_points);
    struct ndt_meetings meetings;
    KERNEL_PICK(pass->vector, voxel_place)
    (&frame, points->x + first, points->y + first, points->z + first, count, &meetings.places);
    const float reach_m = pass->slack.shift_m + pass->slack.turn_rad * (float)NDT_TYPICAL_RANGE_M;
    KERNEL_PICK(pass->vector, ndt_meet)
    (pass->voxels, reach_m > SEARCHING_SLACK_M ? reach_m : 0, count, &meetings);
    KERNEL_PICK(pass->vector, ndt_unpack)
    (&meetings, count, frame.anchor_from_points.raw[3], &pass->batches[pass->batch_count++]);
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
    const double suspect = SUSPECT_SHARE * (scaled[0][0] + scaled[1][1] + scaled[2][2]);
    if (whole->met >= 10 * LEAST_SUPPORT && matrix_exceeds(6, (const double *)scaled, suspect))
        return degeneracy;
    matrix_eigen(6, (const double *)scaled, strength, (double *)axes);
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
