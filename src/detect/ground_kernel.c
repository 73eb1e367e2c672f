#include "detect/ground_kernel.h"

#include "base/lanes.h"
#include "detect/fast_math.h"

/* Farther away a post or a limb is narrower than the firings' spacing, and drops return too little to be
 * seen. */
enum { STRAY_RANGE_M = 35 };
#define STRAY_M 0.07F      /* from its neighbours: three times the noise of a range */
#define STRAY_PER_M 0.005F /* of range: about two firings' spacing */
/* Over this a road rises by a few centimetres at most. */
#define SAME_GROUND_M 0.5F

enum { BATCH_PIXELS = 1024, GROUP_PIXELS = GROUND_WIDEST_GROUP * SWEEP_MAX_RINGS };

/* Points that lie apart from their surveyed neighbour, and must be located themselves. */
struct outliers {
    int count;
    int pixel[BATCH_PIXELS + GROUP_PIXELS +
              KERNEL_LANES]; /* its complement for one that is a stray unless it is ground */
};

/* count is a multiple of KERNEL_LANES. */
KERNEL_INLINE void locate(const float *x, const float *y, long count, float *restrict radius_m,
                          int32_t *restrict patch)
{
    for (long i = 0; i < (count & -KERNEL_LANES); i++) {
        const float radius = sqrtf(x[i] * x[i] + y[i] * y[i]);
        const float turn =
            fast_atan2(y[i], x[i]) * (float)(GROUND_SECTORS / (2 * M_PI)) + (float)GROUND_SECTORS / 2;
        const int sector = (int)min_float(max_float(turn, 0), GROUND_SECTORS - 1);
        const int bin = (int)min_float(sqrtf(radius) * GROUND_BINS_PER_ROOT_M, GROUND_BINS - 1);
        radius_m[i] = radius;
        patch[i] = bin * GROUND_SECTORS + sector;
    }
}

static inline int32_t spot_of(float z, float radius_m)
{
    enum { FARTHEST = (1 << GROUND_RADIUS_BITS) - 1, HIGHEST = (INT32_MAX >> GROUND_RADIUS_BITS) - 1 };
    const int32_t z_steps = (int32_t)min_float(max_float(z * GROUND_Z_STEPS_PER_M, -HIGHEST), HIGHEST);
    return z_steps * (FARTHEST + 1) +
           nearest_whole(min_float(radius_m * GROUND_RADIUS_STEPS_PER_M, FARTHEST));
}

static inline long surveyed_column(const struct ground_survey *survey, const struct sweep *sweep,
                                   long groups_first)
{
    return min_int((int)groups_first + survey->group / 2, sweep->columns - 1);
}

/* `at` is where the column's rings go in the survey's arrays. */
KERNEL_INLINE void survey_column(long stride, const struct scan *restrict scan, long first, long at,
                                 struct ground_survey *restrict survey)
{
    LINED int32_t patch[SWEEP_MAX_RINGS], spots[SWEEP_MAX_RINGS][2];
    locate(scan->x + first, scan->y + first, stride, survey->radius_m + at, patch);
    for (long ring = 0; ring < stride; ring += LANES)
        store_halves(survey->patch + at + ring,
                     pick_ints(load_bytes(scan->label + first + ring) == LABEL_NONE, all_ints(GROUND_PATCHES),
                               load_ints(patch + ring)));
    for (long ring = 0; ring < (stride & -KERNEL_LANES); ring++) {
        spots[ring][0] = spot_of(scan->z[first + ring], survey->radius_m[at + ring]);
        spots[ring][1] = ~spots[ring][0];
    }
#pragma GCC unroll 8
    for (long ring = 0; ring < stride; ring++) {
        const long number = survey->patch[at + ring];
        keep_least_two(survey->extremes[number], spots[ring]);
        survey->pixel[number] = (int32_t)(first + ring);
    }
}

KERNEL_INLINE void survey_columns(long stride, const struct scan *restrict scan,
                                  struct ground_survey *restrict survey)
{
    enum { FETCH_GROUPS = 2 };
    const long group = survey->group;
    for (long column = 0, at = 0; column < scan->sweep->columns; column += group, at += stride) {
        const long first = surveyed_column(survey, scan->sweep, column) * stride,
                   later = surveyed_column(survey, scan->sweep, column + FETCH_GROUPS * group) * stride;
        for (long i = later; i < later + stride; i += LINE_FLOATS)
            __builtin_prefetch(scan->x + i), __builtin_prefetch(scan->y + i), __builtin_prefetch(scan->z + i);
        survey_column(stride, scan, first, at, survey);
    }
}

void KERNEL(ground_survey)(const struct scan *scan, struct ground_survey *restrict survey)
{
    for (int i = 0; i <= GROUND_PATCHES; i++)
        survey->extremes[i][0] = survey->extremes[i][1] = INT32_MAX;
    KERNEL_BY_STRIDE(survey_columns, scan->sweep->stride, scan, survey);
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
    return (min_floats(level, even) > STRAY_M + STRAY_PER_M * here) & (here < (float)STRAY_RANGE_M);
}

/* What the surveyed points of some rings lend to the rest of their group. */
struct footing {
    floats under_z;
    floats range_m; /* INFINITY without an echo */
};

static inline struct footing footing_at(const struct ground_survey *survey, const struct ground_line *lines,
                                        long at, const float *surveyed_m)
{
    floats base_z = {0}, slope = {0};
#pragma GCC unroll 8
    for (int lane = 0; lane < LANES; lane++) {
        const struct ground_line line = lines[survey->patch[at + lane]];
        base_z[lane] = line.base_z, slope[lane] = line.slope;
    }
    const floats range_m = load_floats(surveyed_m);
    return (struct footing){base_z + slope * load_floats(survey->radius_m + at),
                            pick_floats(range_m > 0, range_m, all_floats(INFINITY))};
}

/* Labels the points at pixel i by the ground that they borrow. Lists the outliers from `next` on, and returns
 * the new end. Only `inner` pixels, which have two columns to each side, can be strays. */
KERNEL_INLINE int *label_points(long stride, struct scan *restrict scan, const float *ranges_m, long i,
                                bool inner, struct footing footing, int *restrict next)
{
    _Static_assert(LABEL_NONE == 0 && LABEL_GROUND == LABEL_NOVEL + 1, "masks make the labels");
    const floats range_m = load_floats(ranges_m + i), height_m = load_floats(scan->z + i) - footing.under_z;
    const ints echo = range_m > 0, low = height_m < GROUND_CLEARANCE_M;
    const ints apart = echo & (abs_floats(range_m - footing.range_m) > SAME_GROUND_M);
    ints label = LABEL_NOVEL - low;
    store_floats(scan->height_m + i, height_m);
    if (bits_of(apart | (echo & ~low))) {
        const ints stray = inner ? is_stray(ranges_m + i, stride) : all_ints(0);
        label += stray & ~low & (LABEL_STRAY - LABEL_NOVEL);
        const long wanted = bits_of(apart) ? i : 0; /* by label_outliers */
        __builtin_prefetch(scan->x + wanted), __builtin_prefetch(scan->y + wanted);
        pack_ints(next, lanes_from((int)i) ^ stray, bits_of(apart));
        next += count_bits(bits_of(apart));
    }
    store_bytes(scan->label + i, label & echo);
    return next;
}

/* Gives the points of a group of columns the ground that is under the surveyed point of their ring. */
KERNEL_INLINE void label_group(long stride, struct scan *restrict scan, const struct ground_survey *survey,
                               const struct ground_line *lines, long column,
                               struct outliers *restrict outliers)
{
    const struct sweep *sweep = scan->sweep;
    const float *ranges_m = sweep->range_m;
    const long at = column / survey->group * stride,
               surveyed = surveyed_column(survey, sweep, column) * stride,
               end = min_int((int)column + survey->group, sweep->columns) * stride,
               last = (sweep->columns - 2) * stride;
    fetch_ahead(survey->radius_m + at), fetch_ahead(survey->radius_m + at + LINE_FLOATS),
        fetch_ahead(survey->patch + at);
    struct footing footings[SWEEP_MAX_RINGS / LANES];
    for (long ring = 0; ring < stride; ring += LANES)
        footings[ring / LANES] = footing_at(survey, lines, at + ring, ranges_m + surveyed + ring);
    int *next = outliers->pixel + outliers->count;
    for (long first = column * stride; first < end; first += stride) {
        const bool inner = first >= 2 * stride && first < last;
#pragma GCC unroll 4
        for (long ring = 0; ring < stride; ring += LANES) {
            const long i = first + ring;
            fetch_ahead_at(ranges_m + i, ring), fetch_ahead_at(scan->z + i, ring),
                fetch_ahead_at(scan->height_m + i, ring);
            next = label_points(stride, scan, ranges_m, i, inner, footings[ring / LANES], next);
        }
    }
    outliers->count = (int)(next - outliers->pixel);
}

static void label_outliers(struct scan *restrict scan, const struct ground_line *lines,
                           const struct outliers *outliers)
{
    enum { MOST = COUNT_OF(outliers->pixel) + KERNEL_LANES };
    LINED float x[MOST], y[MOST], radius_m[MOST];
    LINED int32_t patch[MOST], pixel[MOST];
    const long count = outliers->count;
    for (long i = 0; i < count; i++) {
        pixel[i] = outliers->pixel[i] ^ outliers->pixel[i] >> 31;
        x[i] = scan->x[pixel[i]], y[i] = scan->y[pixel[i]];
    }
    for (long i = count; i < count + KERNEL_LANES; i++)
        x[i] = y[i] = 0;
    locate(x, y, count + KERNEL_LANES - 1, radius_m, patch);
    LINED float height_m[MOST];
    LINED int32_t label[MOST];
#pragma GCC unroll 4
    for (long i = 0; i < count; i++)
        height_m[i] = scan->z[pixel[i]] - (lines[patch[i]].base_z + lines[patch[i]].slope * radius_m[i]);
    for (long i = 0; i < count; i++) {
        const int standing = outliers->pixel[i] < 0 ? LABEL_STRAY : LABEL_NOVEL;
        label[i] = height_m[i] < GROUND_CLEARANCE_M ? LABEL_GROUND : standing;
    }
#pragma GCC unroll 4
    for (long i = 0; i < count; i++)
        scan->height_m[pixel[i]] = height_m[i], scan->label[pixel[i]] = (uint8_t)label[i];
}

/* A batch at a time, so that its outliers are still in the cache. */
KERNEL_INLINE void classify(long stride, struct scan *scan, const struct ground_survey *survey,
                            const struct ground_line *lines)
{
    struct outliers outliers;
    for (long column = 0, columns = scan->sweep->columns; column < columns;) {
        const long first = column * stride;
        outliers.count = 0;
        for (; column < columns && column * stride < first + BATCH_PIXELS; column += survey->group)
            label_group(stride, scan, survey, lines, column, &outliers);
        label_outliers(scan, lines, &outliers);
    }
}

void KERNEL(ground_classify)(struct scan *scan, const struct ground_survey *survey,
                             const struct ground_line *lines)
{
    KERNEL_BY_STRIDE(classify, scan->sweep->stride, scan, survey, lines);
}
