/* The lowest point of each patch is a candidate. A plane is fitted to those near the bike, and from there
 * each sector is followed outwards for as long as its candidates continue the surface. */
#include "detect/ground.h"

#include <stdlib.h>

#include "detect/ground_kernel.h"
#include "detect/ring_run.h"

enum { NEAR_BINS = 17 };               /* out to 14 m */
#define WIDEST_GROUP_RAD radians(1.05) /* leaves over three groups of columns to a sector */
#define FLAT_SPREAD_M 0.2F             /* a patch whose points span more holds something upright */
#define STEEPEST_SLOPE 0.25F           /* of any road */
#define STEEPEST_BANK 0.6F             /* of loose earth */
#define SHORTEST_RAMP_M 1.5F           /* longer than a bonnet */
#define TIGHTEST_CREST_M 900.F /* radius; a bump sharper than this between two distant rings is an object */

#define LEAST_GAP_M 0.3F  /* between two knots */
#define UNSEEN_GAP_M 8    /* over so long a gap, the road may do anything */
#define PAST_CREST_M 0.7F /* the height at which a ring is taken to meet what shows over a crest */

/* How far the road may rise above its last slope, in metres and in metres per metre of unseen road. These
 * cover a kerb, camber, and the error of the bike's attitude; a hillside adds a change of grade. */
#define LEVEL_RISE_M 0.1F
#define LEVEL_RISE_PER_M 0.004F
#define FLAT_RISE_M 0.19F
#define FLAT_RISE_PER_M 0.006F
#define HILL_RISE_M 0.15F
#define HILL_RISE_PER_M 0.08F
#define DROP_M 0.4F
#define DROP_PER_M 0.15F
#define BUMP_M 0.17F
#define FLAT_SPREAD_PER_M 0.002F /* of range */

/* The plane near the bike: gates that narrow from a wrong mounting height to a kerb's, and the gain per sweep
 * with which that height is learnt. */
#define WIDE_GATE_M 0.5
#define KERB_GATE_M 0.12
#define HEIGHT_GAIN 0.2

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
    struct ground_line lines[GROUND_PATCHES + 1];
    struct ground_survey survey;
    bool indexed;                     /* whether `spot` is of this sweep */
    int32_t spot[GROUND_PATCHES + 1]; /* one of the surveyed points in each patch */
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

static bool occupied(const struct ground_patch *patch)
{
    return patch->lowest <= patch->highest;
}

static struct knot foot_of(const struct ground_patch *patch)
{
    return (struct knot){ground_spot_radius_m(patch->lowest), ground_spot_z(patch->lowest)};
}

/* A dense LiDAR lays several rings across a patch, and on a hillside each lies higher than the last. */
static bool flat(const struct ground_patch *patch)
{
    const struct knot foot = foot_of(patch);
    const float climb_m = STEEPEST_SLOPE * max_float(ground_spot_radius_m(patch->highest) - foot.radius_m, 0);
    return occupied(patch) && (ground_spot_z(patch->highest) - foot.z <
                               max_float(FLAT_SPREAD_M + FLAT_SPREAD_PER_M * foot.radius_m, climb_m));
}

/* The lowest points of the flat patches near the bike. */
struct feet {
    int count;
    struct vec3 at[GROUND_SECTORS / 2 * NEAR_BINS];
};

static void find_feet(const struct ground *ground, struct feet *feet)
{
    int count = 0;
    for (int sector = 0; sector < GROUND_SECTORS; sector += 2) {
        const struct ground_patch *patches = &ground->survey.patches[sector * GROUND_BINS];
        const float *direction = ground->direction[sector];
        for (const struct ground_patch *patch = patches; patch < patches + NEAR_BINS; patch++) {
            const struct knot foot = foot_of(patch);
            if (flat(patch))
                feet->at[count++] =
                    (struct vec3){direction[0] * foot.radius_m, direction[1] * foot.radius_m, foot.z};
        }
    }
    feet->count = count;
}

/* One step of a robust fit. The plane given is also a weak prior, which decides what a lean leaves unseen. */
static struct plane refit_plane(const struct feet *feet, struct plane plane, double gate_m)
{
    struct vec3 ones = {2, 0, 0}, xs = {0, 100, 0}, ys = {0, 0, 100}, residuals = {0, 0, 0};
    for (const struct vec3 *foot = feet->at; foot < feet->at + feet->count; foot++) {
        const struct vec3 row = {1, foot->x, foot->y};
        const double residual = foot->z - (plane.base_z + plane.slope_x * row.y + plane.slope_y * row.z);
        if (fabs(residual) > gate_m)
            continue;
        ones = vec3_add(ones, row);
        xs = vec3_add(xs, vec3_scale(row, row.y));
        ys = vec3_add(ys, vec3_scale(row, row.z));
        residuals = vec3_add(residuals, vec3_scale(row, residual));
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
    struct feet feet;
    find_feet(ground, &feet);
    plane = refit_plane(&feet, refit_plane(&feet, refit_plane(&feet, plane, WIDE_GATE_M), WIDE_GATE_M / 2),
                        KERB_GATE_M);
    const double below_m = body.z - (plane.base_z + plane.slope_x * body.x + plane.slope_y * body.y);
    ground->below_body_m += HEIGHT_GAIN * (clamp(below_m, -WIDE_GATE_M, WIDE_GATE_M) - ground->below_body_m);
    return plane;
}

/* A ring on a hillside runs on through the sectors to both sides; a ring on a vehicle does not. */
static bool runs_on(const struct ground *ground, int sector, int bin)
{
    const struct ground_patch *here = &ground->survey.patches[sector * GROUND_BINS + bin];
    int neighbours = 0;
    for (int side = -2; side <= 2; side++) {
        const struct ground_patch *row =
            &ground->survey.patches[(sector + side + GROUND_SECTORS) % GROUND_SECTORS * GROUND_BINS];
        bool found = false;
        for (int near = max_int(bin - 1, 0); near <= min_int(bin + 1, GROUND_BINS - 1); near++)
            found |= flat(&row[near]) && fabsf(foot_of(&row[near]).z - foot_of(here).z) < HILL_RISE_M;
        neighbours += found;
    }
    return neighbours >= 4;
}

static bool is_ramp(const struct ground_patch *patch)
{
    const struct knot foot = foot_of(patch);
    const float run_m = ground_spot_radius_m(patch->highest) - foot.radius_m;
    return occupied(patch) && run_m > SHORTEST_RAMP_M &&
           ground_spot_z(patch->highest) - foot.z < STEEPEST_BANK * run_m;
}

/* Whether this patch and the next are one slope, which rings that lie close together can show. The side of a
 * vehicle starts from its sill again in each patch. */
static bool ramps_on(const struct ground_patch *patch)
{
    return is_ramp(patch) && is_ramp(patch + 1) &&
           foot_of(patch + 1).z > ground_spot_z(patch->highest) - 2 * HILL_RISE_M &&
           foot_of(patch + 1).z > foot_of(patch).z + FLAT_SPREAD_M;
}

static bool continues_surface(const struct ground *ground, int sector, int bin, float rise_m, float gap_m)
{
    if (rise_m < LEVEL_RISE_M)
        return rise_m > -DROP_M - DROP_PER_M * gap_m; /* anything lower is a reflection in a wet road */
    const struct ground_patch *patch = &ground->survey.patches[sector * GROUND_BINS + bin];
    const bool is_flat = flat(patch);
    return rise_m <
               (is_flat ? FLAT_RISE_M + FLAT_RISE_PER_M * gap_m : LEVEL_RISE_M + LEVEL_RISE_PER_M * gap_m) ||
           (rise_m < STEEPEST_BANK * gap_m &&
            ((bin + 1 < GROUND_BINS && ramps_on(patch)) || (bin > 0 && ramps_on(patch - 1)))) ||
           (is_flat && rise_m < HILL_RISE_M + HILL_RISE_PER_M * gap_m && runs_on(ground, sector, bin));
}

static bool is_bump(struct knot before, struct knot middle, struct knot after)
{
    const float near_m = middle.radius_m - before.radius_m, far_m = after.radius_m - middle.radius_m;
    const float chord_z = before.z + (after.z - before.z) * near_m / (near_m + far_m);
    return middle.z - chord_z > BUMP_M + near_m * far_m / (2 * TIGHTEST_CREST_M);
}

static float kept_gentle(float slope)
{
    return min_float(max_float(slope, -STEEPEST_SLOPE), STEEPEST_SLOPE);
}

/* Measured over several metres, so that a kerb does not pass for a hill. *from is the knot at which that
 * stretch begins, and only moves outwards. */
static float slope_behind(const struct knot *knots, int count, float fallback, int *from)
{
    const struct knot last = knots[count - 1];
    while (last.radius_m - knots[*from + 1].radius_m >= 8)
        ++*from;
    const float run_m = last.radius_m - knots[*from].radius_m, prior_m = 4;
    return kept_gentle((last.z - knots[*from].z + fallback * prior_m) / (run_m + prior_m));
}

static void lay_lines(struct ground_line *restrict lines, const struct knot *knots, int count,
                      float last_slope)
{
    /* Each knot is noted in the first bin whose middle lies beyond it. */
    uint8_t from[GROUND_BINS + 1] = {0};
    float slopes[GROUND_BINS + 1];
    for (int i = 1; i < count; i++) {
        from[min_int((int)(sqrtf(knots[i].radius_m) * GROUND_BINS_PER_ROOT_M + 0.5F), GROUND_BINS)] =
            (uint8_t)i;
        slopes[i - 1] = (knots[i].z - knots[i - 1].z) / (knots[i].radius_m - knots[i - 1].radius_m);
    }
    slopes[count - 1] = last_slope;
#pragma GCC unroll 48
    for (int bin = 0, i = 0; bin < GROUND_BINS; bin++) {
        const float root = ((float)bin + 0.5F) / GROUND_BINS_PER_ROOT_M, middle_m = root * root;
        i = max_int(i, from[bin]);
        const float kept = kept_gentle(slopes[i]);
        lines[bin] = (struct ground_line){
            knots[i].z + slopes[i] * (middle_m - knots[i].radius_m) - kept * middle_m, kept};
    }
}

/* A bit for each. */
static uint64_t occupied_bins(const struct ground_patch *patches)
{
    uint64_t bins = 0;
    for (int bin = GROUND_BINS - 1; bin >= 0; bin--)
        bins = 2 * bins + occupied(&patches[bin]);
    return bins;
}

/* Road paint stands out too, on a wet road; but it lies where the road was expected. */
static bool is_object(struct ground *ground, const struct sweep *sweep, int patch, float rise_m, float gap_m)
{
    if (gap_m < UNSEEN_GAP_M || (rise_m < GROUND_CLEARANCE_M && rise_m > -PAST_CREST_M))
        return false;
    const struct ground_survey *survey = &ground->survey;
    const int spots = (sweep->columns + survey->group - 1) / survey->group * sweep->stride;
    for (int i = ground->indexed ? spots : 0; i < spots; i++)
        ground->spot[survey->patch[i]] = i;
    ground->indexed = true;
    const int spot = ground->spot[patch],
              column = ground_surveyed_column(survey, sweep, spot / sweep->stride * survey->group);
    return ring_run_stands_out(sweep, column * sweep->stride + spot % sweep->stride);
}

static void follow_sector(struct ground *ground, const struct sweep *sweep, int sector, struct plane plane)
{
    const float *direction = ground->direction[sector];
    const float near_slope = (float)(plane.slope_x * direction[0] + plane.slope_y * direction[1]);
    const struct ground_patch *patches = &ground->survey.patches[sector * GROUND_BINS];
    struct knot knots[GROUND_BINS + 1];
    knots[0] = (struct knot){0, (float)plane.base_z};
    int count = 1, behind = 0;
    float slope = near_slope;
    for (uint64_t bins = occupied_bins(patches); bins; bins &= bins - 1) {
        const int bin = __builtin_ctzll(bins);
        struct knot knot = foot_of(&patches[bin]);
        const float gap_m = knot.radius_m - knots[count - 1].radius_m;
        const float rise_m = knot.z - knots[count - 1].z - slope * gap_m;
        if (gap_m < LEAST_GAP_M || !continues_surface(ground, sector, bin, rise_m, gap_m))
            continue;
        if (is_object(ground, sweep, sector * GROUND_BINS + bin, rise_m, gap_m)) {
            if (rise_m > 0)
                continue;
            knot.z -= PAST_CREST_M;
        }
        if (count >= 2 && is_bump(knots[count - 2], knots[count - 1], knot))
            count--;
        knots[count++] = knot;
        slope = slope_behind(knots, count, near_slope, &behind);
    }
    lay_lines(&ground->lines[sector * GROUND_BINS], knots, count, slope);
}

void ground_label(struct ground *ground, struct pose world_from_body, struct scan *scan)
{
    const bool dense = GROUND_WIDEST_GROUP * scan->sweep->azimuth_step_rad < WIDEST_GROUP_RAD;
    ground->survey.group = dense ? GROUND_WIDEST_GROUP : GROUND_NARROWEST_GROUP;
    KERNEL_PICK(ground->vector, ground_survey)(scan, &ground->survey);
    ground->indexed = false;
    const struct plane plane = near_plane(ground, world_from_body, scan->origin);
    for (int sector = 0; sector < GROUND_SECTORS; sector++)
        follow_sector(ground, scan->sweep, sector, plane);
    KERNEL_PICK(ground->vector, ground_classify)(scan, &ground->survey, ground->lines);
}
