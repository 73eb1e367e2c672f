#include "detect/grid_kernel.h"

#include <float.h>
#include <stddef.h>

#include "base/lanes.h"

/* Bodywork and hips: above the gap under a car and below its windows. */
#define BEST_PROBE_HEIGHT_M 0.75F

static int take_columns(const struct grid *grid, int column, struct grid_batch *restrict batch)
{
    const struct scan *scan = grid->scan;
    const struct sweep *sweep = scan->sweep;
    const float reach_m = grid->reach_m, length_s = (float)seconds(sweep->end_ns - sweep->start_ns);
    const long stride = sweep->stride;
    long count = 0;
    for (; column < sweep->columns && count + stride + LANES <= GRID_BATCH; column++) {
        const floats time_s = all_floats(sweep->time_s[column] - length_s);
        for (long i = column * stride, end = i + stride; i < end; i += LANES) {
            const ints label = load_bytes(scan->label + i),
                       stands = (label != LABEL_NONE) & (label != LABEL_GROUND);
            if (!bits_of(stands))
                continue;
            const floats x = load_floats(scan->x + i), y = load_floats(scan->y + i),
                         height_m = load_floats(scan->height_m + i);
            fetch_ahead(scan->x + i), fetch_ahead(scan->y + i), fetch_ahead(scan->height_m + i);
            unsigned wanted = bits_of(stands & (height_m < GRID_CEILING_M) & (abs_floats(x) < GRID_REACH_M) &
                                      (abs_floats(y) < GRID_REACH_M));
            if (reach_m < GRID_FULL_REACH_M)
                wanted &= bits_of(load_floats(sweep->range_m + i) < reach_m);
            pack_ints(batch->pixel + count, lanes_from((int)i), wanted);
            pack_ints(batch->label + count, label, wanted);
            pack_floats(batch->x + count, x, wanted);
            pack_floats(batch->y + count, y, wanted);
            pack_floats(batch->height_m + count, height_m, wanted);
            store_floats(batch->time_s + count, time_s);
            count += count_bits(wanted);
        }
    }
    batch->count = (int)count;
    store_floats(batch->x + count, all_floats(0));
    store_floats(batch->y + count, all_floats(0));
    store_floats(batch->height_m + count, all_floats(0));
    return column;
}

/* As grid_index, and then onto the torus. */
static inline ints torus_index(const float *position_m, float offset, int first)
{
    const ints index = to_ints(load_floats(position_m) * (1 / GRID_PITCH_M) + offset) + first;
    return index - ((index >= GRID_SIDE) & GRID_SIDE);
}

int KERNEL(grid_take)(struct grid *grid, int column, struct grid_batch *restrict batch)
{
    column = take_columns(grid, column, batch);
    struct squares *squares = &grid->squares;
    const int count = batch->count;
    for (int i = 0; i < count; i += LANES) {
        const ints rows = torus_index(batch->y + i, squares->offset_y, squares->first_row),
                   columns = torus_index(batch->x + i, squares->offset_x, squares->first_column);
        store_ints(batch->word + i, SQUARES_WORD(rows, columns));
    }
    for (int i = 0; i < count; i++)
        __builtin_prefetch(&squares->words[batch->word[i]]);
    /* Whether a square is open cannot be foretold, so nothing here branches on it. */
    uint32_t fresh = SQUARE_OPEN | (uint32_t)grid->cell_count;
    for (int i = 0; i < count; i++) {
        uint32_t *word = &squares->words[batch->word[i]];
        const uint32_t was = *word, closed = (was >> 31) - 1, now = was ^ ((was ^ fresh) & closed);
        *word = now;
        batch->was[i] = was;
        batch->cell[i] = (int32_t)(now - SQUARE_OPEN);
        fresh -= closed;
    }
    int firsts = 0;
    for (int i = 0; i < count; i += LANES) {
        const unsigned opened = bits_of((load_ints(batch->was + i) >= 0) & (lanes_from(i) < count));
        pack_ints(batch->first + firsts, lanes_from(i), opened);
        firsts += count_bits(opened);
    }
    batch->first_count = firsts;
    return column;
}

/* What each point adds to its cell. */
struct shares {
    float sums[4][GRID_BATCH], minima[4][GRID_BATCH];
    uint32_t counts[GRID_BATCH];
    int32_t pixel[GRID_BATCH];
};

static void find_shares(const struct grid_batch *batch, struct shares *restrict shares)
{
    const floats none = all_floats(FLT_MAX);
    for (int i = 0; i < batch->count; i += LANES) {
        const ints label = load_ints(batch->label + i), pixel = load_ints(batch->pixel + i),
                   stray = label == LABEL_STRAY;
        const floats height_m = load_floats(batch->height_m + i);
        const ints counts = ~stray & (height_m <= GRID_HEADROOM_M);
        const ints off =
            to_ints(min_floats(abs_floats(height_m - BEST_PROBE_HEIGHT_M), all_floats(1.9F)) * 2048 + 16);
        store_floats(shares->sums[0] + i, only_floats(counts, load_floats(batch->x + i)));
        store_floats(shares->sums[1] + i, only_floats(counts, load_floats(batch->y + i)));
        store_floats(shares->sums[2] + i, only_floats(counts, load_floats(batch->time_s + i)));
        store_floats(shares->sums[3] + i, only_floats(counts, all_floats(1)));
        store_floats(shares->minima[0] + i, pick_floats(counts, height_m, none));
        store_floats(shares->minima[1] + i, only_floats(counts, -height_m));
        store_floats(shares->minima[2] + i, only_floats(~stray, -height_m));
        store_floats(shares->minima[3] + i,
                     pick_floats(counts, (floats)(off << GRID_PIXEL_BITS | pixel), none));
        store_ints(shares->counts + i, (counts & (label == LABEL_MAP) & 1) | (stray & 1 << 16));
        store_ints(shares->pixel + i, pixel ^ ~counts);
    }
}

void KERNEL(grid_add)(struct grid *grid, const struct grid_batch *batch)
{
    _Static_assert(offsetof(struct cell, weight) == 12 && offsetof(struct cell, probe) == 28 &&
                       offsetof(struct cell, strays) == offsetof(struct cell, mapped) + 2,
                   "a cell is added to four floats, or two counts, at a time");
    struct shares shares;
    find_shares(batch, &shares);
    const int first = grid->point_count, count = batch->count;
    struct grid_point *points = grid->points + first;
    for (long i = 0; i < count; i++) {
        struct cell *cell = &grid->cells[batch->cell[i]];
        uint32_t counts;
        memcpy(&counts, &cell->mapped, sizeof counts);
        counts += shares.counts[i];
        const struct grid_point point = {shares.pixel[i], cell->first_point};
        const four sums = ((four *)cell)[0] +
                          (four){shares.sums[0][i], shares.sums[1][i], shares.sums[2][i], shares.sums[3][i]};
        const four minima = min_four(((four *)cell)[1], (four){shares.minima[0][i], shares.minima[1][i],
                                                               shares.minima[2][i], shares.minima[3][i]});
        ((four *)cell)[0] = sums, ((four *)cell)[1] = minima;
        memcpy(&cell->mapped, &counts, sizeof counts);
        cell->first_point = first + (int)i;
        points[i] = point;
    }
    grid->point_count += count;
}
