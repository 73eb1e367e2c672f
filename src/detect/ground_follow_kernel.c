/* A foot that continues the surface becomes a knot, and the ground runs straight from each knot to the next.
 * The sectors are followed side by side, one in each lane, a bin at a time. */
#include "base/lanes.h"
#include "detect/ground_patches.h"
#include "detect/ring_run.h"

enum {
    TIGHTEST_CREST_M = 900, /* radius; a bump sharper than this between two distant rings is an object */
    UNSEEN_GAP_M = 8,       /* over so long a gap, the road may do anything */
    SLOPE_RUN_M = 8,        /* the slope is measured over this, so that a kerb does not pass for a hill */
    SLOPE_PRIOR_M = 4,      /* and the plane near the bike counts for a run of this much */
};

#define LEAST_GAP_M 0.3F  /* between two knots */
#define PAST_CREST_M 0.7F /* the height at which a ring is taken to meet what shows over a crest */

/* How far the road may rise above its last slope, in metres and in metres per metre of unseen road. These
 * cover a kerb, camber, and the error of the bike's attitude; a hillside adds a change of grade. */
#define LEVEL_RISE_M 0.1F
#define LEVEL_RISE_PER_M 0.004F
#define FLAT_RISE_M 0.19F
#define FLAT_RISE_PER_M 0.006F
#define HILL_RISE_PER_M 0.08F
#define DROP_M 0.4F /* anything lower is a reflection in a wet road */
#define DROP_PER_M 0.15F
#define BUMP_M 0.17F

struct knots {
    floats radius_m, z;
};

/* Of LANES sectors. */
struct trail {
    struct knots
        before[GROUND_BINS + 1]; /* the last knot before each bin; the first is under the scan's origin */
    struct knots second_last;    /* its radius is negative until there is one */
    floats slope, near_slope;
};

static inline struct knots pick_knots(ints mask, struct knots where_set, struct knots elsewhere)
{
    return (struct knots){pick_floats(mask, where_set.radius_m, elsewhere.radius_m),
                          pick_floats(mask, where_set.z, elsewhere.z)};
}

static inline floats kept_gentle(floats slope)
{
    return min_floats(max_floats(slope, all_floats(-GROUND_STEEPEST_SLOPE)),
                      all_floats(GROUND_STEEPEST_SLOPE));
}

/* A ring on a hillside runs on through the sectors to both sides; a ring on a vehicle does not. */
static bool runs_on(const struct ground_patches *patches, int patch)
{
    enum { SIDE_SECTORS = 2 };
    const int bin = patch / GROUND_SECTORS;
    int neighbours = 0;
    for (int side = -SIDE_SECTORS; side <= SIDE_SECTORS; side++) {
        const float *flat_z = patches->flat_z + (patch + side + GROUND_SECTORS) % GROUND_SECTORS;
        bool found = false;
        for (int near = max_int(bin - 1, 0); near <= min_int(bin + 1, GROUND_BINS - 1); near++)
            found |= fabsf(flat_z[near * GROUND_SECTORS] - patches->foot_z[patch]) < GROUND_HILL_RISE_M;
        neighbours += found;
    }
    return neighbours >= 2 * SIDE_SECTORS;
}

static inline ints mask_of(unsigned bits)
{
    return (all_ints((int32_t)bits) >> lanes_from(0) & 1) != 0;
}

/* Of the feet from `patch` on, those that continue the surface. */
static inline ints continue_surface(const struct ground_patches *patches, int patch, floats rise_m,
                                    floats gap_m)
{
    const ints flat = load_floats(patches->flat_z + patch) < INFINITY;
    const ints ramp = load_ints(patches->ramp + patch) | load_ints(patches->ramp + patch + GROUND_SECTORS);
    const ints possible = (gap_m >= LEAST_GAP_M) & (rise_m > -DROP_M - DROP_PER_M * gap_m);
    const ints level = (rise_m < pick_floats(flat, FLAT_RISE_M + FLAT_RISE_PER_M * gap_m,
                                             LEVEL_RISE_M + LEVEL_RISE_PER_M * gap_m)) |
                       (ramp & (rise_m < GROUND_STEEPEST_BANK * gap_m));
    unsigned hills = 0;
    for (unsigned open =
             bits_of(possible & ~level & flat & (rise_m < GROUND_HILL_RISE_M + HILL_RISE_PER_M * gap_m));
         open; open &= open - 1)
        hills |= (unsigned)runs_on(patches, patch + __builtin_ctz(open)) << __builtin_ctz(open);
    return (possible & level) | mask_of(hills);
}

/* Road paint stands out too, on a wet road; but it lies where the road was expected. */
static inline ints are_objects(const struct ground_clues *clues, int patch, ints asked, floats rise_m,
                               floats gap_m)
{
    asked &= (gap_m >= (float)UNSEEN_GAP_M) & ((rise_m >= GROUND_CLEARANCE_M) | (rise_m <= -PAST_CREST_M));
    unsigned objects = 0;
    for (unsigned open = bits_of(asked); open; open &= open - 1)
        objects |=
            (unsigned)ring_run_stands_out(clues->sweep, clues->survey->pixel[patch + __builtin_ctz(open)])
            << __builtin_ctz(open);
    return mask_of(objects);
}

static inline ints are_bumps(struct knots before, struct knots middle, struct knots after)
{
    const floats near_m = middle.radius_m - before.radius_m, far_m = after.radius_m - middle.radius_m;
    const floats chord_z = before.z + (after.z - before.z) * near_m / (near_m + far_m);
    return (before.radius_m >= 0) &
           (middle.z - chord_z > BUMP_M + near_m * far_m / (float)(2 * TIGHTEST_CREST_M));
}

static inline void drop_last(struct trail *trail, int bin, ints lanes)
{
    const floats last_m = trail->before[bin].radius_m;
    for (; bits_of(lanes); lanes &= trail->before[--bin].radius_m == last_m)
        trail->before[bin] = pick_knots(lanes, trail->second_last, trail->before[bin]);
}

/* Where a bin begins. */
static inline float bin_radius_m(float bin)
{
    return bin * bin / (GROUND_BINS_PER_ROOT_M * GROUND_BINS_PER_ROOT_M);
}

/* The bins before which a trail may have its last knot that is SLOPE_RUN_M behind a foot of some bin. */
struct reach {
    int nearest, farthest;
};

static struct reach reach_behind(int bin)
{
    const float near_m = bin_radius_m((float)bin) - SLOPE_RUN_M - LEAST_GAP_M,
                far_m = bin_radius_m((float)bin + 1) - SLOPE_RUN_M + LEAST_GAP_M;
    return (struct reach){(int)(sqrtf(max_float(near_m, 0)) * GROUND_BINS_PER_ROOT_M),
                          bin + 1 == GROUND_BINS ? bin
                          : far_m > 0 ? min_int((int)(sqrtf(far_m) * GROUND_BINS_PER_ROOT_M) + 1, bin)
                                      : 0};
}

static inline floats slope_up_to(const struct trail *trail, struct reach reach, struct knots last)
{
    struct knots from = trail->before[reach.nearest];
    for (int bin = reach.nearest + 1; bin <= reach.farthest; bin++)
        from = pick_knots(last.radius_m - trail->before[bin].radius_m >= (float)SLOPE_RUN_M,
                          trail->before[bin], from);
    return kept_gentle((last.z - from.z + trail->near_slope * (float)SLOPE_PRIOR_M) /
                       (last.radius_m - from.radius_m + (float)SLOPE_PRIOR_M));
}

static inline void step(struct trail *restrict trail, const struct ground_clues *clues, int bin, int sector,
                        struct reach reach)
{
    const int patch = bin * GROUND_SECTORS + sector;
    struct knots foot = {load_floats(clues->patches->foot_m + patch),
                         load_floats(clues->patches->foot_z + patch)};
    const struct knots last = trail->before[bin];
    const floats gap_m = foot.radius_m - last.radius_m, rise_m = foot.z - last.z - trail->slope * gap_m;
    ints taken = continue_surface(clues->patches, patch, rise_m, gap_m);
    const ints objects = are_objects(clues, patch, taken, rise_m, gap_m);
    taken &= ~(objects & (rise_m > 0));
    foot.z -= only_floats(objects, all_floats(PAST_CREST_M));
    drop_last(trail, bin, taken & are_bumps(trail->second_last, last, foot));
    trail->second_last = pick_knots(taken, trail->before[bin], trail->second_last);
    trail->before[bin + 1] = pick_knots(taken, foot, last);
    trail->slope = pick_floats(taken, slope_up_to(trail, reach, foot), trail->slope);
}

/* A patch's line is that of the stretch under the middle of its bin. */
static void lay_lines(const struct trail *trail, struct ground_line *restrict lines)
{
    struct knots next = {all_floats(INFINITY), all_floats(0)};
    for (int bin = GROUND_BINS - 1; bin >= 0; bin--) {
        const float middle_m = bin_radius_m((float)(2 * bin + 1) / 2);
        const struct knots own = trail->before[bin + 1];
        const ints beyond = own.radius_m >= middle_m;
        const struct knots from = pick_knots(beyond, trail->before[bin], own);
        next = pick_knots(beyond, own, next);
        const floats slope = pick_floats(next.radius_m < INFINITY,
                                         (next.z - from.z) / (next.radius_m - from.radius_m), trail->slope);
        const floats kept = kept_gentle(slope),
                     base_z = from.z + slope * (middle_m - from.radius_m) - kept * middle_m;
        for (int lane = 0; lane < LANES; lane++)
            lines[bin * GROUND_SECTORS + lane] = (struct ground_line){base_z[lane], kept[lane]};
        next = pick_knots(own.radius_m > trail->before[bin].radius_m, own, next);
    }
}

void KERNEL(ground_follow)(const struct ground_clues *clues, struct ground_line *lines)
{
    enum { TRAILS = GROUND_SECTORS / LANES };
    struct trail trails[TRAILS];
    for (int i = 0; i < TRAILS; i++) {
        trails[i].before[0] = (struct knots){all_floats(0), all_floats((float)clues->near.base_z)};
        trails[i].second_last = (struct knots){all_floats(-1), all_floats(0)};
        trails[i].slope = trails[i].near_slope =
            (float)clues->near.slope_x * load_floats(clues->sectors->x + i * LANES) +
            (float)clues->near.slope_y * load_floats(clues->sectors->y + i * LANES);
    }
    for (int bin = 0; bin < GROUND_BINS; bin++) {
        const struct reach reach = reach_behind(bin);
        for (int i = 0; i < TRAILS; i++)
            step(&trails[i], clues, bin, i * LANES, reach);
    }
    for (int i = 0; i < TRAILS; i++)
        lay_lines(&trails[i], lines + i * LANES);
}
