#include <float.h>

#include "base/lanes.h"
#include "map/sample.h"

#define NEAR_M 8.0F
#define FAR_M 35.0F         /* between these two, the chance grows with the square of the range */
#define FAR_SIGHTED_M 60.0F /* in place of FAR_M */
#define FARTHEST_M 100.0F
#define EDGE_FACTOR 4.0F
#define EDGE_M 1.0F
#define CROWDED_M 0.14F /* across a group of columns: an HDL-32E's at 12 m */
#define DENSE_STEP_RAD \
    radians(0.25)            /* between columns, of which half can then be spared: a sensor at 600 rpm */
#define LOT_STEP 0x9E3779B9U /* the golden share of 2^32, whose multiples spread evenly */

enum {
    SIDE_COLUMNS = 3, /* how far to each side an edge is looked for */
    SURVEY_EVERY_COLUMNS = 17,
    GROUP_COLUMNS = 4,
    RANKS = 1 << SAMPLE_RANK_BITS,
};

struct weighing {
    long side; /* in pixels, to where an edge is looked for */
    float far_m;
};

/* 0 or less without an echo. */
static inline floats weight(const float *range_m, struct weighing by)
{
    const floats own_m = load_floats(range_m);
    const floats capped_m = only_floats(own_m < FARTHEST_M, min_floats(own_m, all_floats(by.far_m)));
    const floats step_m = max_floats(abs_floats(load_floats(range_m - by.side) - own_m),
                                     abs_floats(load_floats(range_m + by.side) - own_m));
    return capped_m * max_floats(capped_m, all_floats(NEAR_M)) *
           pick_floats(step_m > EDGE_M, all_floats(EDGE_FACTOR), all_floats(1));
}

/* An estimate. Whole numbers add up alike in any order. */
static float total_weight(const struct sweep *sweep, struct weighing by)
{
    const long stride = sweep->stride;
    ints sums = {0};
    for (long first = by.side; first < sweep_pixels(sweep) - by.side; first += SURVEY_EVERY_COLUMNS * stride)
        for (long i = first; i < first + stride; i += LANES)
            sums += max_ints(to_ints(weight(sweep->range_m + i, by) + 0.5F), all_ints(0));
    return (float)sum_of_ints(sums) * SURVEY_EVERY_COLUMNS;
}

/* A pixel is taken if its weight exceeds its lot, which lies between 0 and the weight of one pick. Draws
 * among KERNEL_LANES pixels, and returns the new end of the picks. */
static inline int32_t *draw_among(const float *range_m, long first, struct weighing by, uint32_t phase,
                                  float pick_weight, int32_t *next)
{
    for (long i = first; i < first + KERNEL_LANES; i += LANES) {
        const ints pixels = lanes_from((int)i);
        const floats weights = weight(range_m + i, by);
        const floats lot =
            to_floats((ints)(((words)pixels + phase) * LOT_STEP >> 8)) * (pick_weight * 0x1p-24F);
        const ints taken = weights > lot;
        const ints rank = to_ints(only_floats(taken, lot / weights) * (RANKS - 0.01F));
        pack_ints(next, pixels << SAMPLE_RANK_BITS | rank, bits_of(taken));
        next += count_bits(bits_of(taken));
    }
    return next;
}

static inline bool is_crowded(const float *ranges_m, float within_m)
{
    unsigned far = 0;
    for (int i = 0; i < KERNEL_LANES; i += LANES) {
        const floats range_m = load_floats(ranges_m + i);
        far |= bits_of((range_m == 0) | (range_m > within_m));
    }
    return !far;
}

static int32_t *skim(const struct sweep *sweep, struct weighing by, uint32_t phase, float pick_weight,
                     const struct sample_picks *sample)
{
    const long stride = sweep->stride, end = sweep_pixels(sweep) - by.side;
    const float *range_m = sweep->range_m;
    const float crowded_m = CROWDED_M / (GROUP_COLUMNS * max_float(sweep->azimuth_step_rad, FLT_EPSILON));
    const int far_columns =
        sample->manner.reading == SAMPLE_SKIM_ALL && sweep->azimuth_step_rad < DENSE_STEP_RAD
            ? GROUP_COLUMNS / 2
            : GROUP_COLUMNS;
    const float far_weight = pick_weight * (float)far_columns / GROUP_COLUMNS;
    int32_t *next = sample->picks, *const last = next + sample->capacity - GROUP_COLUMNS * KERNEL_LANES;
    for (long group = by.side; group + GROUP_COLUMNS * stride <= end; group += GROUP_COLUMNS * stride) {
        const long chosen = ((uint32_t)group * LOT_STEP >> 30) + phase / SAMPLE_PHASE_STEP;
        for (long first = group; first < group + stride && next <= last; first += KERNEL_LANES) {
            const long probe = first + chosen % GROUP_COLUMNS * stride;
            if (is_crowded(range_m + probe, crowded_m)) {
                next = draw_among(range_m, probe, by, phase, pick_weight / GROUP_COLUMNS, next);
                continue;
            }
            const long from = first + (chosen % GROUP_COLUMNS & -far_columns) * stride;
            for (long i = from; i < from + far_columns * stride; i += stride)
                next = draw_among(range_m, i, by, phase, far_weight, next);
        }
    }
    return next;
}

void KERNEL(sample_draw)(const struct sweep *sweep, uint32_t phase, struct sample_picks *sample)
{
    const struct weighing by = {SIDE_COLUMNS * (long)sweep->stride,
                                sample->manner.far_sighted ? FAR_SIGHTED_M : FAR_M};
    const long end = sweep_pixels(sweep) - by.side;
    const float pick_weight = total_weight(sweep, by) / (float)max_int(sample->wanted, 1);
    int32_t *next = sample->picks;
    if (sample->manner.reading == SAMPLE_EVERY_COLUMN)
        for (long i = by.side; i < end && next <= sample->picks + sample->capacity - KERNEL_LANES;
             i += KERNEL_LANES)
            next = draw_among(sweep->range_m, i, by, phase, pick_weight, next);
    else
        next = skim(sweep, by, phase, pick_weight, sample);
    sample->count = (int)(next - sample->picks);
}

int KERNEL(sample_thin)(const struct sample_picks *sample, int wanted, int most, int *pixels)
{
    const int ranks = RANKS * wanted / max_int(sample->wanted, 1), drawn = sample->count;
    int count = 0, i = 0;
    for (; i + LANES <= drawn && count + LANES <= most; i += LANES) {
        const ints picks = load_ints(sample->picks + i);
        const unsigned kept = bits_of((picks & (RANKS - 1)) < ranks);
        pack_ints(pixels + count, picks >> SAMPLE_RANK_BITS, kept);
        count += count_bits(kept);
    }
    for (; i < drawn && count < most; i++) {
        pixels[count] = sample_pixel(sample->picks[i]);
        count += (sample->picks[i] & (RANKS - 1)) < ranks;
    }
    return count;
}
