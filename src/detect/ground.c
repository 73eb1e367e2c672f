/* The lowest point of each patch is a candidate. A plane is fitted to those near the bike, and from there
 * each sector is followed outwards for as long as its candidates continue the surface. */
#include "detect/ground.h"

#include <float.h>
#include <stdlib.h>

#include "detect/ground_kernel.h"

enum { NEAR_BINS = 17 };       /* out to 14 m */
#define FLAT_SPREAD_M 0.2F     /* a patch whose points span more holds something upright */
#define STEEPEST_SLOPE 0.25F   /* of any road */
#define TIGHTEST_CREST_M 900.F /* radius; a bump sharper than this between two distant rings is an object */

struct patch {
    float low_z, low_radius_m, high_z;
};

/* z = base + slope * radius */
struct line {
    float base_z, slope;
};

/* z = base + slope . (x, y), in the scan frame */
struct plane {
    double base_z, slope_x, slope_y;
};

struct knot {
    float radius_m, z;
};

struct ground {
    bool vector;
    double below_body_m; /* where the road was last found, against where the mounting says that it is */
    float direction[GROUND_SECTORS][2];
    struct patch patches[GROUND_PATCHES + 1];
    struct line lines[GROUND_PATCHES + 1];
    float radius_m[SWEEP_MAX_PIXELS];
    uint16_t patch_of[SWEEP_MAX_PIXELS];
};

struct ground *ground_create(bool vector)
{
    struct ground *ground = calloc(1, sizeof *ground);
    if (!ground)
        return NULL;
    ground->vector = vector;
    for (int sector = 0; sector < GROUND_SECTORS; sector++) {
        const double angle = (sector + 0.5) * 2 * M_PI / GROUND_SECTORS - M_PI;
        ground->direction[sector][0] = (float)cos(angle);
        ground->direction[sector][1] = (float)sin(angle);
    }
    return ground;
}

void ground_destroy(struct ground *ground)
{
    free(ground);
}

static bool occupied(const struct patch *patch)
{
    return patch->low_z <= patch->high_z;
}

static bool flat(const struct patch *patch)
{
    return occupied(patch) && patch->high_z - patch->low_z < FLAT_SPREAD_M + 0.002F * patch->low_radius_m;
}

/* Every third column is plenty, since a sector spans about twenty; and being odd it meets first echoes too.
 */
static void collect_patches(struct ground *ground, const struct scan *scan)
{
    for (int i = 0; i <= GROUND_PATCHES; i++)
        ground->patches[i] = (struct patch){FLT_MAX, 0, -FLT_MAX};
    const int stride = scan->sweep->stride;
    for (int first = 0; first < sweep_pixels(scan->sweep); first += 3 * stride) {
        for (int i = first; i < first + stride; i++) {
            struct patch *patch = &ground->patches[ground->patch_of[i]];
            const float z = scan->z[i];
            const float radii[2] = {patch->low_radius_m, ground->radius_m[i]};
            patch->low_radius_m = radii[z < patch->low_z];
            patch->low_z = min_float(patch->low_z, z);
            patch->high_z = max_float(patch->high_z, z);
        }
    }
}

/* One step of a robust fit. The plane given is also a weak prior, which decides what a lean leaves unseen. */
static struct plane refit_plane(const struct ground *ground, struct plane plane, double gate_m)
{
    struct vec3 ones = {2, 0, 0}, xs = {0, 100, 0}, ys = {0, 0, 100}, residuals = {0, 0, 0};
    for (int sector = 0; sector < GROUND_SECTORS; sector += 2) {
        for (int bin = 0; bin < NEAR_BINS; bin++) {
            const struct patch *patch = &ground->patches[sector * GROUND_BINS + bin];
            if (!flat(patch))
                continue;
            const struct vec3 row = {1, ground->direction[sector][0] * patch->low_radius_m,
                                     ground->direction[sector][1] * patch->low_radius_m};
            const double residual =
                patch->low_z - (plane.base_z + plane.slope_x * row.y + plane.slope_y * row.z);
            if (fabs(residual) > gate_m)
                continue;
            ones = vec3_add(ones, row);
            xs = vec3_add(xs, vec3_scale(row, row.y));
            ys = vec3_add(ys, vec3_scale(row, row.z));
            residuals = vec3_add(residuals, vec3_scale(row, residual));
        }
    }
    const double determinant = vec3_dot(ones, vec3_cross(xs, ys));
    return (struct plane){plane.base_z + vec3_dot(residuals, vec3_cross(xs, ys)) / determinant,
                          plane.slope_x + vec3_dot(residuals, vec3_cross(ys, ones)) / determinant,
                          plane.slope_y + vec3_dot(residuals, vec3_cross(ones, xs)) / determinant};
}

static struct plane near_plane(struct ground *ground, struct pose world_from_body, struct vec3 origin)
{
    /* Both tyres are on the road, so the body's x axis lies along it whatever the lean. */
    const struct vec3 forward = quat_rotate(world_from_body.rotation, (struct vec3){1, 0, 0});
    const struct vec3 body = vec3_sub(world_from_body.position, origin);
    struct plane plane = {0, forward.z * forward.x, forward.z * forward.y};
    plane.base_z = body.z - ground->below_body_m - plane.slope_x * body.x - plane.slope_y * body.y;
    plane = refit_plane(ground, refit_plane(ground, refit_plane(ground, plane, 0.5), 0.25), 0.12);
    const double below_m = body.z - (plane.base_z + plane.slope_x * body.x + plane.slope_y * body.y);
    ground->below_body_m += 0.2 * (clamp(below_m, -0.5, 0.5) - ground->below_body_m);
    return plane;
}

/* A ring on a hillside runs on through the sectors to both sides; a ring on a vehicle does not. */
static bool runs_on(const struct ground *ground, int sector, int bin)
{
    const struct patch *here = &ground->patches[sector * GROUND_BINS + bin];
    int neighbours = 0;
    for (int side = -2; side <= 2; side++) {
        const struct patch *row =
            &ground->patches[(sector + side + GROUND_SECTORS) % GROUND_SECTORS * GROUND_BINS];
        bool found = false;
        for (int near = max_int(bin - 1, 0); near <= min_int(bin + 1, GROUND_BINS - 1); near++)
            found |= flat(&row[near]) && fabsf(row[near].low_z - here->low_z) < 0.15F;
        neighbours += found;
    }
    return neighbours >= 4;
}

static bool continues_surface(const struct ground *ground, int sector, int bin, float rise_m, float gap_m)
{
    if (rise_m < 0)
        return rise_m > -0.4F - 0.15F * gap_m; /* anything lower is a reflection in a wet road */
    if (!flat(&ground->patches[sector * GROUND_BINS + bin]))
        return rise_m < 0.1F + 0.004F * gap_m;
    return rise_m < 0.19F + 0.006F * gap_m ||
           (rise_m < 0.15F + 0.08F * gap_m && runs_on(ground, sector, bin));
}

static bool is_bump(struct knot before, struct knot middle, struct knot after)
{
    const float near_m = middle.radius_m - before.radius_m, far_m = after.radius_m - middle.radius_m;
    const float chord_z = before.z + (after.z - before.z) * near_m / (near_m + far_m);
    return middle.z - chord_z > 0.17F + near_m * far_m / (2 * TIGHTEST_CREST_M);
}

/* Measured over several metres, so that a kerb does not pass for a hill. */
static float slope_behind(const struct knot *knots, int count, float fallback)
{
    const struct knot last = knots[count - 1];
    int from = count - 1;
    while (from > 0 && last.radius_m - knots[from].radius_m < 8)
        from--;
    const float run_m = last.radius_m - knots[from].radius_m, prior_m = 4;
    return (float)clamp((last.z - knots[from].z + fallback * prior_m) / (run_m + prior_m), -STEEPEST_SLOPE,
                        STEEPEST_SLOPE);
}

static void lay_lines(struct line *lines, const struct knot *knots, int count, float last_slope)
{
    int from = 0;
    for (int bin = 0; bin < GROUND_BINS; bin++) {
        const float root = ((float)bin + 0.5F) / GROUND_BINS_PER_ROOT_M, middle_m = root * root;
        while (from + 1 < count && knots[from + 1].radius_m <= middle_m)
            from++;
        const struct knot knot = knots[from];
        const float slope = from + 1 < count
                                ? (knots[from + 1].z - knot.z) / (knots[from + 1].radius_m - knot.radius_m)
                                : last_slope;
        const float kept = (float)clamp(slope, -STEEPEST_SLOPE, STEEPEST_SLOPE);
        lines[bin] = (struct line){knot.z + slope * (middle_m - knot.radius_m) - kept * middle_m, kept};
    }
}

static void follow_sector(struct ground *ground, int sector, struct plane plane)
{
    const float *direction = ground->direction[sector];
    const float near_slope = (float)(plane.slope_x * direction[0] + plane.slope_y * direction[1]);
    struct knot knots[GROUND_BINS + 1] = {{0, (float)plane.base_z}};
    int count = 1;
    float slope = near_slope;
    for (int bin = 0; bin < GROUND_BINS; bin++) {
        const struct patch *patch = &ground->patches[sector * GROUND_BINS + bin];
        const float gap_m = patch->low_radius_m - knots[count - 1].radius_m;
        if (!occupied(patch) || gap_m < 0.3F ||
            !continues_surface(ground, sector, bin, patch->low_z - knots[count - 1].z - slope * gap_m, gap_m))
            continue;
        const struct knot knot = {patch->low_radius_m, patch->low_z};
        if (count >= 2 && is_bump(knots[count - 2], knots[count - 1], knot))
            count--;
        knots[count++] = knot;
        slope = slope_behind(knots, count, near_slope);
    }
    lay_lines(&ground->lines[sector * GROUND_BINS], knots, count, slope);
}

void ground_label(struct ground *ground, struct pose world_from_body, struct scan *scan)
{
    const int count = sweep_pixels(scan->sweep);
    KERNEL_PICK(ground->vector, ground_locate)(scan, count, ground->radius_m, ground->patch_of);
    collect_patches(ground, scan);
    const struct plane plane = near_plane(ground, world_from_body, scan->origin);
    for (int sector = 0; sector < GROUND_SECTORS; sector++)
        follow_sector(ground, sector, plane);
    for (int i = 0; i < count; i++) {
        const struct line line = ground->lines[ground->patch_of[i]];
        scan->height_m[i] = line.base_z + line.slope * ground->radius_m[i];
    }
    KERNEL_PICK(ground->vector, ground_classify)(scan, count);
}
