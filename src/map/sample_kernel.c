#include "base/lanes.h"
#include "map/sample.h"

#define NEAR_M 8.0F
#define FAR_M 35.0F /* between these two, the chance grows with the square of the range */
#define FARTHEST_M 100.0F
#define UPRIGHT_FACTOR 1.2F
#define EDGE_FACTOR 4.0F
#define EDGE_M 1.0F
#define LOT_STEP 0x9E3779B9U /* the golden share of 2^32, whose multiples spread evenly */

enum {
    SIDE_COLUMNS = 3, /* how far to each side an edge is looked for */
    SURVEY_EVERY_COLUMNS = 17,
    RANKS = 1 << SAMPLE_RANK_BITS,
};

/* 0 or less without an echo. */
static inline floats weight(const float *range_m, long side)
{
    const floats own_m = load_floats(range_m);
    const floats capped_m = only_floats(own_m < FARTHEST_M, min_floats(own_m, all_floats(FAR_M)));
    const floats step_m = max_floats(abs_floats(load_floats(range_m - side) - own_m),
                                     abs_floats(load_floats(range_m + side) - own_m));
    const floats rise_m = min_floats(abs_floats(load_floats(range_m + 1) - own_m),
                                     abs_floats(load_floats(range_m - 1) - own_m));
    const floats if_upright =
        pick_floats(step_m > EDGE_M, all_floats(UPRIGHT_FACTOR * EDGE_FACTOR), all_floats(UPRIGHT_FACTOR));
    return capped_m * max_floats(capped_m, all_floats(NEAR_M)) *
           pick_floats(rise_m < 0.02F * own_m + 0.06F, if_upright, all_floats(1));
}

/* An estimate. Whole numbers add up alike in any order. */
static float total_weight(const struct sweep *sweep)
{
    const long stride = sweep->stride, side = SIDE_COLUMNS * stride;
    ints sums = {0};
    for (long first = side; first < sweep_pixels(sweep) - side; first += SURVEY_EVERY_COLUMNS * stride)
        for (long i = first; i < first + stride; i += LANES)
            sums += max_ints(to_ints(weight(sweep->range_m + i, side) + 0.5F), all_ints(0));
    return (float)sum_of_ints(sums) * SURVEY_EVERY_COLUMNS;
}

/* A pixel is taken if its weight exceeds its lot, which lies between 0 and the weight of one pick. */
void KERNEL(sample_draw)(const struct sweep *sweep, uint32_t phase, struct sample_picks *sample)
{
    const long side = SIDE_COLUMNS * (long)sweep->stride, end = sweep_pixels(sweep) - side;
    const float scale = total_weight(sweep) / (float)max_int(sample->wanted, 1) * 0x1p-24F;
    int32_t *next = sample->picks, *const last = next + sample->capacity - KERNEL_LANES;
    words lots = ((words)lanes_from((int)side) + phase) * LOT_STEP;
    ints picks = lanes_from((int)side) << SAMPLE_RANK_BITS;
    for (long first = side; first < end && next <= last; first += KERNEL_LANES) {
        for (long i = first; i < first + KERNEL_LANES; i += LANES) {
            fetch_ahead(sweep->range_m + i + side);
            const floats weights = weight(sweep->range_m + i, side);
            const floats lot = to_floats((ints)(lots >> 8)) * scale;
            const ints taken = weights > lot;
            const ints rank = to_ints(only_floats(taken, lot / weights) * (RANKS - 0.01F));
            pack_ints(next, picks | rank, bits_of(taken));
            next += count_bits(bits_of(taken));
            lots += LANES * LOT_STEP;
            picks += LANES << SAMPLE_RANK_BITS;
        }
    }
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
