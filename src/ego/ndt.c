#include "ego/ndt.h"

#include <string.h>

#include "base/matrix.h"
#include "ego/ndt_step.h"
#include "map/sample.h"

#define SETTLED_M 0.002
#define FINAL_SLACK_M 0.05F
#define SLACK_DECAY 0.6F

enum { NARROW_ITERATIONS = 10, WIDE_ITERATIONS = 24 };

void ndt_thin(const struct scan *scan, int wanted, struct ndt_points *out, bool vector)
{
    int32_t picks[NDT_MAX_POINTS];
    struct sample_picks sample = {.wanted = wanted, .picks = picks, .capacity = NDT_MAX_POINTS};
    KERNEL_PICK(vector, sample_draw)(scan->sweep, 0, &sample);
    out->count = 0;
    for (int i = 0; i < sample.count; i++) {
        const int pixel = sample_pixel(picks[i]), label = scan->label[pixel];
        if (label == LABEL_NONE || label == LABEL_MOVING || label == LABEL_STRAY)
            continue;
        out->x[out->count] = scan->x[pixel], out->y[out->count] = scan->y[pixel];
        out->z[out->count++] = scan->z[pixel];
    }
}

/* A little damping makes the system solvable, and leaves the free directions at rest. */
static bool solve_motion(struct ndt_system system, double *motion)
{
    for (int i = 0; i < 6; i++) {
        system.hessian[i][i] += i < 3 ? 1 : square(NDT_TYPICAL_RANGE_M);
        motion[i] = -system.gradient[i];
    }
    return matrix_solve(6, 1, (double *)system.hessian, motion);
}

/* Returns how far it moved the pose. */
static double iterate(struct ndt_pass *pass, const struct ndt_points *points, struct ndt_result *result)
{
    pass->batch_count = 0;
    for (int first = 0; first < points->count; first += NDT_BATCH)
        ndt_pair(pass, points, first, min_int(NDT_BATCH, points->count - first), result->map_from_points);
    struct ndt_system system = ndt_system_of(pass, 0, pass->batch_count);
    const struct ndt_degeneracy degeneracy = ndt_degenerate_directions(pass, &system);
    ndt_release(&system, &degeneracy);

    result->overlap = system.met / max_int(points->count, 1);
    result->fit = system.fitting / max_int(points->count, 1);
    result->upright_fit = system.upright_fitting / fmax(system.upright_met, 1);
    result->weak_count = degeneracy.count;
    memcpy(result->weak, degeneracy.directions, sizeof result->weak);
    memcpy(result->information, system.hessian, sizeof result->information);

    double motion[6];
    if (!solve_motion(system, motion))
        return 0;
    /* A surface is only known near its voxel, so a longer step would be a guess. */
    const double length_m = ndt_motion_m(motion);
    for (int i = 0; i < 6; i++)
        motion[i] /= fmax(length_m, 1);
    result->map_from_points = ndt_move(result->map_from_points, motion);
    return length_m;
}

struct ndt_result ndt_align(const struct ndt_points *points, const struct voxel_table *voxels,
                            struct pose guess, enum ndt_basin basin, bool vector)
{
    struct ndt_result result = {.map_from_points = guess};
    struct ndt_pass pass;
    pass.voxels = voxels, pass.vector = vector;
    float slack_m = basin == NDT_WIDE ? 1.0F : 0.2F;
    for (int left = basin == NDT_WIDE ? WIDE_ITERATIONS : NARROW_ITERATIONS; left && !result.converged;
         left--) {
        pass.slack = ndt_slack_of(slack_m);
        const double moved_m = iterate(&pass, points, &result);
        result.converged = slack_m < FINAL_SLACK_M && moved_m < SETTLED_M && result.weak_count < 6;
        slack_m = min_float(slack_m, max_float(slack_m * SLACK_DECAY, 3 * (float)moved_m));
    }
    return result;
}
