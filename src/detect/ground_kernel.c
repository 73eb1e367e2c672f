#include "detect/ground_kernel.h"

#include "base/lanes.h"
#include "detect/fast_math.h"

/* Farther away a post or a limb is narrower than the firings' spacing, and drops return too little to be
 * seen. */
#define STRAY_RANGE_M 35.0F
#define STRAY_M 0.07F /* from its neighbours: three times the noise of a range */
#define STRAY_PER_M 0.005F
/* Over this a road rises by a few centimetres at most. */
#define SAME_GROUND_M 0.5F

enum { BATCH_PIXELS = 1024, GROUP_PIXELS = GROUND_WIDEST_GROUP * SWEEP_MAX_RINGS };

/* Points that lie apart from their surveyed neighbour, and must be located themselves. */
struct outliers {
    int count;
    int pixel[BATCH_PIXELS + GROUP_PIXELS + LANES];
};

/* count is a multiple of KERNEL_LANES. */
static inline void locate(const float *x, const float *y, int count, float *restrict radius_m,
                          int32_t *restrict patch)
{
    for (int i = 0; i < (count & -KERNEL_LANES); i++) {
        const float radius = sqrtf(x[i] * x[i] + y[i] * y[i]);
        const float turn =
            fast_atan2(y[i], x[i]) * (float)(GROUND_SECTORS / (2 * M_PI)) + GROUND_SECTORS / 2.0F;
        const int sector = (int)min_float(max_float(turn, 0), GROUND_SECTORS - 1);
        const int bin = (int)min_float(sqrtf(radius) * GROUND_BINS_PER_ROOT_M, GROUND_BINS - 1);
        radius_m[i] = radius;
        patch[i] = sector * GROUND_BINS + bin;
    }
}

static inline int32_t spot_of(float z, float radius_m)
{
    enum { FARTHEST = (1 << GROUND_RADIUS_BITS) - 1, HIGHEST = INT32_MAX >> GROUND_RADIUS_BITS };
    const int32_t z_steps = (int32_t)min_float(max_float(z / GROUND_Z_STEP_M, -HIGHEST), HIGHEST);
    return z_steps * (FARTHEST + 1) + (int32_t)min_float(radius_m / GROUND_RADIUS_STEP_M + 0.5F, FARTHEST);
}

/* The patches' numbers are read four ahead: some processors hold back each load until they know where all
 * earlier stores go. */
static inline void collect(struct ground_patch *patches, const uint16_t *numbers, const int32_t *spots,
                           int count)
{
    for (int i = 0; i < count; i += 4) {
        struct ground_patch *const patch[] = {&patches[numbers[i]], &patches[numbers[i + 1]],
                                              &patches[numbers[i + 2]], &patches[numbers[i + 3]]};
        for (int k = 0; k < 4; k++)
            *patch[k] = (struct ground_patch){min_int(patch[k]->lowest, spots[i + k]),
                                              max_int(patch[k]->highest, spots[i + k])};
    }
}

static inline void fetch_pixel(const struct scan *scan, int pixel)
{
    __builtin_prefetch(scan->x + pixel), __builtin_prefetch(scan->y + pixel),
        __builtin_prefetch(scan->z + pixel);
}

void KERNEL(ground_survey)(const struct scan *scan, struct ground_survey *restrict survey)
{
    const int stride = scan->sweep->stride;
    for (int i = 0; i <= GROUND_PATCHES; i++)
        survey->patches[i] = (struct ground_patch){INT32_MAX, INT32_MIN};
    for (int column = 0, at = 0; column < scan->sweep->columns; column += survey->group, at += stride) {
        const int first = ground_surveyed_column(survey, scan->sweep, column) * stride;
        int32_t patch[SWEEP_MAX_RINGS], spots[SWEEP_MAX_RINGS];
        for (int ring = 0, later = first + 2 * survey->group * stride; ring < stride; ring += KERNEL_LANES)
            fetch_pixel(scan, min_int(later + ring, SWEEP_MAX_PIXELS - 1));
        locate(scan->x + first, scan->y + first, stride, survey->radius_m + at, patch);
        for (int ring = 0; ring < stride; ring += LANES)
            store_halves(survey->patch + at + ring,
                         pick_ints(load_bytes(scan->label + first + ring) == LABEL_NONE,
                                   all_ints(GROUND_PATCHES), load_ints(patch + ring)));
        for (int ring = 0; ring < (stride & -KERNEL_LANES); ring++)
            spots[ring] = spot_of(scan->z[first + ring], survey->radius_m[at + ring]);
        collect(survey->patches, survey->patch + at, spots, stride);
    }
}

static inline float ground_z(const struct ground_line *lines, int patch, float radius_m)
{
    return lines[patch].base_z + lines[patch].slope * radius_m;
}

/* Gives the points of a group of columns the ground that is under the surveyed point of their ring. */
static void level_group(struct scan *scan, const struct ground_survey *survey,
                        const struct ground_line *lines, int column, struct outliers *restrict outliers)
{
    const struct sweep *sweep = scan->sweep;
    const long stride = sweep->stride, at = column / survey->group * stride,
               surveyed = ground_surveyed_column(survey, sweep, column) * stride,
               end = min_int(column + survey->group, sweep->columns) * stride;
    long count = outliers->count;
    for (long ring = 0; ring < stride; ring += LANES) {
        floats base_z = {0}, slope = {0};
#pragma GCC unroll 8
        for (int lane = 0; lane < LANES; lane++) {
            const struct ground_line line = lines[survey->patch[at + ring + lane]];
            base_z[lane] = line.base_z, slope[lane] = line.slope;
        }
        const floats under_z = base_z + slope * load_floats(survey->radius_m + at + ring);
        const floats known_m =
            pick_floats(load_bytes(scan->label + surveyed + ring) == LABEL_NONE, all_floats(INFINITY),
                        load_floats(sweep->range_m + surveyed + ring));
        for (long i = column * stride + ring; i < end; i += stride) {
            const floats range_m = load_floats(sweep->range_m + i);
            const unsigned apart = bits_of((abs_floats(range_m - known_m) > SAME_GROUND_M) & (range_m > 0));
            fetch_ahead(sweep->range_m + i), fetch_ahead(scan->z + i), fetch_ahead(scan->height_m + i);
            store_floats(scan->height_m + i, load_floats(scan->z + i) - under_z);
            pack_ints(outliers->pixel + count, lanes_from((int)i), apart);
            count += count_bits(apart);
        }
    }
    outliers->count = (int)count;
}

static void level_outliers(struct scan *scan, const struct ground_line *lines,
                           const struct outliers *outliers)
{
    enum { MOST = COUNT_OF(outliers->pixel) + KERNEL_LANES };
    float x[MOST], y[MOST], radius_m[MOST];
    int32_t patch[MOST];
    const int count = outliers->count;
    for (int i = 0; i < count; i++)
        x[i] = scan->x[outliers->pixel[i]], y[i] = scan->y[outliers->pixel[i]];
    for (int i = count; i < count + KERNEL_LANES; i++)
        x[i] = y[i] = 0;
    locate(x, y, count + KERNEL_LANES - 1, radius_m, patch);
    for (int i = 0; i < count; i++)
        scan->height_m[outliers->pixel[i]] =
            scan->z[outliers->pixel[i]] - ground_z(lines, patch[i], radius_m[i]);
}

static inline ints is_stray(const float *range_m, long stride)
{
    const floats here = load_floats(range_m), before = load_floats(range_m - stride) - here,
                 after = load_floats(range_m + stride) - here,
                 far_before = load_floats(range_m - 2 * stride) - here,
                 far_after = load_floats(range_m + 2 * stride) - here;
    const floats level = min_floats(min_floats(abs_floats(before), abs_floats(after)),
                                    min_floats(abs_floats(far_before), abs_floats(far_after)));
    /* A surface seen at a grazing angle steps in range, but evenly. */
    const floats even = min_floats(abs_floats(before + after), abs_floats(far_before + far_after));
    return (min_floats(level, even) > STRAY_M + STRAY_PER_M * here) & (here < STRAY_RANGE_M);
}

static void classify(struct scan *scan, long first, long end)
{
    const float *range_m = scan->sweep->range_m;
    const long stride = scan->sweep->stride, last = sweep_pixels(scan->sweep) - 2 * stride;
    for (long i = first; i < end; i += LANES) {
        ints label = load_bytes(scan->label + i);
        label = pick_ints((load_floats(scan->height_m + i) < GROUND_CLEARANCE_M) & (label > LABEL_NONE),
                          all_ints(LABEL_GROUND), label);
        if (bits_of(label == LABEL_NOVEL) && i >= 2 * stride && i < last)
            label = pick_ints(is_stray(range_m + i, stride) & (label == LABEL_NOVEL), all_ints(LABEL_STRAY),
                              label);
        store_bytes(scan->label + i, label);
    }
}

/* A batch at a time, so that its points are still in the cache for each step. */
void KERNEL(ground_classify)(struct scan *scan, const struct ground_survey *survey,
                             const struct ground_line *lines)
{
    const int stride = scan->sweep->stride, columns = scan->sweep->columns;
    struct outliers outliers;
    for (int column = 0; column < columns;) {
        const int first = column * stride;
        outliers.count = 0;
        for (; column < columns && column * stride < first + BATCH_PIXELS; column += survey->group)
            level_group(scan, survey, lines, column, &outliers);
        level_outliers(scan, lines, &outliers);
        classify(scan, first, min_int(column, columns) * stride);
    }
}
