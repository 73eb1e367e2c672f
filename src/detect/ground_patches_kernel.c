#include "detect/ground_patches.h"

#define FLAT_SPREAD_M 0.2F       /* a patch whose points span more holds something upright */
#define FLAT_SPREAD_PER_M 0.002F /* of range, for the error of the bike's attitude */
#define SHORTEST_RAMP_M 1.5F     /* longer than a bonnet */

enum { NEAR_BINS = 17 }; /* out to 14 m */
enum {
    PRIOR_PATCHES = 4,
    PRIOR_ARM_M = 7
}; /* the prior plane weighs as much as so many patches, so far out */

void KERNEL(ground_describe)(const struct ground_survey *restrict survey,
                             struct ground_patches *restrict patches)
{
    float ramp_top_z[GROUND_PATCHES]; /* INFINITY unless the patch is a ramp */
    for (int i = 0; i < GROUND_PATCHES; i++) {
        const int32_t lowest = survey->extremes[i][0], highest = ~survey->extremes[i][1];
        const float foot_m = ground_spot_radius_m(lowest), foot_z = ground_spot_z(lowest),
                    top_z = ground_spot_z(highest);
        const float run_m = ground_spot_radius_m(highest) - foot_m, rise_m = top_z - foot_z;
        const bool occupied = lowest <= highest;
        /* A dense LiDAR lays several rings across a patch, and on a hillside each lies higher than the last.
         */
        const bool flat =
            rise_m < max_float(FLAT_SPREAD_M + FLAT_SPREAD_PER_M * foot_m, GROUND_STEEPEST_SLOPE * run_m);
        const bool ramp = (run_m > SHORTEST_RAMP_M) & (rise_m < GROUND_STEEPEST_BANK * run_m);
        patches->foot_m[i] = occupied ? foot_m : -1;
        patches->foot_z[i] = foot_z;
        patches->flat_z[i] = (occupied & flat) ? foot_z : INFINITY;
        ramp_top_z[i] = (occupied & ramp) ? top_z : INFINITY;
    }
    /* Rings that lie close together can show one slope. The side of a vehicle starts from its sill again in
     * each patch. */
    for (int i = GROUND_SECTORS; i < GROUND_PATCHES; i++) {
        const int before = i - GROUND_SECTORS;
        patches->ramp[i] = -((ramp_top_z[i] < INFINITY) &
                             (patches->foot_z[i] > ramp_top_z[before] - 2 * GROUND_HILL_RISE_M) &
                             (patches->foot_z[i] > patches->foot_z[before] + FLAT_SPREAD_M));
    }
    for (int sector = 0; sector < GROUND_SECTORS; sector++)
        patches->ramp[sector] = patches->ramp[GROUND_PATCHES + sector] = 0;
}

/* Over the patches within the gate. */
enum sum { ONES, XS, YS, XXS, XYS, YYS, RESIDUALS, X_RESIDUALS, Y_RESIDUALS, SUMS };

static void sum_near(const struct ground_patches *patches, const struct ground_sectors *sectors,
                     struct ground_plane plane, float gate_m, double *sums)
{
    const float base_z = (float)plane.base_z, slope_x = (float)plane.slope_x, slope_y = (float)plane.slope_y;
    float by_sector[SUMS][GROUND_SECTORS] = {{0}};
    for (int first = 0; first < NEAR_BINS * GROUND_SECTORS; first += GROUND_SECTORS) {
        for (int sector = 0; sector < GROUND_SECTORS; sector++) {
            const float foot_m = patches->foot_m[first + sector];
            const float at_x = sectors->x[sector] * foot_m, at_y = sectors->y[sector] * foot_m;
            const float off_m = patches->flat_z[first + sector] - (base_z + slope_x * at_x + slope_y * at_y);
            const bool in = fabsf(off_m) <= gate_m;
            const float x = in ? at_x : 0, y = in ? at_y : 0, residual = in ? off_m : 0;
            const float terms[SUMS] = {in ? 1 : 0,   x,           y, x * x, x * y, y * y, residual,
                                       x * residual, y * residual};
            for (int k = 0; k < SUMS; k++)
                by_sector[k][sector] += terms[k];
        }
    }
    for (int sector = 0; sector < GROUND_SECTORS; sector++)
        for (int k = 0; k < SUMS; k++)
            sums[k] += by_sector[k][sector];
}

struct ground_plane KERNEL(ground_refit)(const struct ground_patches *patches,
                                         const struct ground_sectors *sectors, struct ground_plane plane,
                                         float gate_m)
{
    enum { PRIOR_M2 = PRIOR_PATCHES * PRIOR_ARM_M * PRIOR_ARM_M };
    double s[SUMS] = {[ONES] = PRIOR_PATCHES, [XXS] = PRIOR_M2, [YYS] = PRIOR_M2};
    sum_near(patches, sectors, plane, gate_m, s);
    const struct vec3 ones = {s[ONES], s[XS], s[YS]}, xs = {s[XS], s[XXS], s[XYS]},
                      ys = {s[YS], s[XYS], s[YYS]},
                      residuals = {s[RESIDUALS], s[X_RESIDUALS], s[Y_RESIDUALS]};
    const double determinant = vec3_dot(ones, vec3_cross(xs, ys));
    return (struct ground_plane){plane.base_z + vec3_dot(residuals, vec3_cross(xs, ys)) / determinant,
                                 plane.slope_x + vec3_dot(residuals, vec3_cross(ys, ones)) / determinant,
                                 plane.slope_y + vec3_dot(residuals, vec3_cross(ones, xs)) / determinant};
}
