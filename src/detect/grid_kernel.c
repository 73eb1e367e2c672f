#include "detect/grid_kernel.h"

#include <float.h>
#include <stddef.h>

#include "base/lanes.h"

/* Bodywork and hips: above the gap under a car and below its windows. */
#define BEST_PROBE_HEIGHT_M 0.75F
/* A distance from that height, in the bits above a pixel, must make a float that is normal and under
 * GRID_NO_PROBE. */
enum { PROBE_STEPS_PER_M = 2048, LEAST_PROBE_STEPS = 16, MOST_PROBE_STEPS = 3900 };

/* As grid_index, and then onto the torus. */
static inline ints torus_index(floats position_m, float offset, int first)
{
    const ints index = to_ints(position_m * (1 / GRID_PITCH_M) + offset) + first;
    return index - ((index >= GRID_SIDE) & GRID_SIDE);
}

static inline ints words_at(const struct squares *squares, floats x, floats y)
{
    const ints rows = torus_index(y, squares->offset_y, squares->first_row),
               columns = torus_index(x, squares->offset_x, squares->first_column);
    return SQUARES_WORD(rows, columns);
}

/* Points that are not ground, and lie within the grid. */
struct standing {
    ints wanted, pixel, label;
    floats x, y, height_m;
};

static inline long list_low(struct grid_batch *restrict batch, long count, const struct standing *s,
                            unsigned low, float time_s)
{
    pack_ints(batch->pixel + count, s->pixel ^ (s->label == LABEL_STRAY), low);
    pack_floats(batch->x + count, s->x, low);
    pack_floats(batch->y + count, s->y, low);
    pack_floats(batch->height_m + count, s->height_m, low);
    store_floats(batch->time_s + count, all_floats(time_s));
    return count + count_bits(low);
}

static inline long list_overhead(struct grid *restrict grid, long count, const struct standing *s, ints high)
{
    struct grid_overhead *overhead = &grid->overhead;
    pack_ints(overhead->pixel + count, s->pixel, bits_of(high));
    pack_ints(overhead->word + count,
              words_at(&grid->squares, only_floats(high, s->x), only_floats(high, s->y)), bits_of(high));
    pack_floats(overhead->height_m + count, s->height_m, bits_of(high));
    return count + count_bits(bits_of(high));
}

static inline struct standing standing_at(const struct scan *scan, long i, ints label, ints stands,
                                          float reach_m)
{
    struct standing s = {stands,
                         lanes_from((int)i),
                         label,
                         load_floats(scan->x + i),
                         load_floats(scan->y + i),
                         load_floats(scan->height_m + i)};
    fetch_ahead(scan->x + i), fetch_ahead(scan->y + i), fetch_ahead(scan->height_m + i);
    s.wanted &= (s.height_m < GRID_CEILING_M) & (max_floats(abs_floats(s.x), abs_floats(s.y)) < GRID_REACH_M);
    if (reach_m < GRID_FULL_REACH_M)
        s.wanted &= load_floats(scan->sweep->range_m + i) < reach_m;
    return s;
}

KERNEL_INLINE int take_columns(long stride, struct grid *restrict grid, long column,
                               struct grid_batch *restrict batch)
{
    const struct scan *scan = grid->scan;
    const struct sweep *sweep = scan->sweep;
    const float reach_m = grid->reach_m, length_s = (float)seconds(sweep->end_ns - sweep->start_ns);
    long count = 0, overhead = grid->overhead.count;
    for (const long columns = sweep->columns; column < columns && count + stride + KERNEL_LANES <= GRID_BATCH;
         column++) {
#pragma GCC unroll 4
        for (long ring = 0; ring < stride; ring += LANES) {
            const long i = column * stride + ring;
            const ints label = load_bytes(scan->label + i), stands = (label & ~LABEL_GROUND) > 0;
            if (!bits_of(stands))
                continue;
            const struct standing s = standing_at(scan, i, label, stands, reach_m);
            const ints high = s.wanted & (s.height_m > GRID_HEADROOM_M) & (label != LABEL_STRAY);
            if (bits_of(s.wanted ^ high))
                count =
                    list_low(batch, count, &s, bits_of(s.wanted ^ high), sweep->time_s[column] - length_s);
            if (bits_of(high))
                overhead = list_overhead(grid, overhead, &s, high);
        }
    }
    batch->count = (int)count;
    grid->overhead.count = (int)overhead;
    return (int)column;
}

/* Successive points in one square. Up a wall or a car's side, most of a column is one. */
struct stays {
    int count;
    LINED int32_t word[GRID_BATCH], first[GRID_BATCH], cell[GRID_BATCH];
    uint32_t was[GRID_BATCH];   /* the square's word before the stay */
    uint8_t begins[GRID_BATCH]; /* by point: 1 if it is the first of a stay */
};

static void find_stays(const struct squares *squares, const struct grid_batch *batch,
                       struct stays *restrict stays)
{
    int32_t word[1 + GRID_BATCH];
    word[0] = -1;
    for (int i = 0; i < batch->count; i += LANES)
        store_ints(word + 1 + i, words_at(squares, load_floats(batch->x + i), load_floats(batch->y + i)));
    int count = 0;
    for (int i = 0; i < batch->count; i += LANES) {
        const ints own = load_ints(word + 1 + i),
                   begins = (own != load_ints(word + i)) & (lanes_from(i) < batch->count);
        store_bytes(stays->begins + i, begins & 1);
        pack_ints(stays->word + count, own, bits_of(begins));
        pack_ints(stays->first + count, lanes_from(i), bits_of(begins));
        count += count_bits(bits_of(begins));
    }
    stays->count = count;
}

/* Whether a square is open cannot be foretold, so nothing here branches on it. */
static void open_squares(struct grid *grid, struct stays *restrict stays)
{
    uint32_t *all = grid->squares.words, fresh = SQUARE_OPEN | (uint32_t)grid->cell_count;
    for (long i = 0; i < stays->count; i++)
        __builtin_prefetch(&all[stays->word[i]]);
    for (long i = 0; i < stays->count; i++) {
        uint32_t *word = &all[stays->word[i]];
        const uint32_t was = *word, closed = (was >> 31) - 1, now = was ^ ((was ^ fresh) & closed);
        *word = now;
        stays->was[i] = was;
        stays->cell[i] = (int32_t)(now - SQUARE_OPEN);
        fresh -= closed;
    }
}

int KERNEL(grid_take)(struct grid *grid, int column, struct grid_batch *restrict batch)
{
    _Static_assert(LABEL_NONE == 0 && LABEL_GROUND == 2, "every other label has another bit");
    column = KERNEL_BY_STRIDE(take_columns, grid->scan->sweep->stride, grid, column, batch);
    float *const parts[] = {batch->x, batch->y, batch->height_m};
    for (int k = 0; k < COUNT_OF(parts); k++)
        store_floats(parts[k] + batch->count, all_floats(0));
    struct stays stays;
    find_stays(&grid->squares, batch, &stays);
    open_squares(grid, &stays);
#pragma GCC unroll 4
    for (long i = 0, stay = -1, count = batch->count; i < count; i++)
        batch->cell[i] = stays.cell[stay += stays.begins[i]];
    int firsts = 0;
    for (int i = 0; i < stays.count; i += LANES) {
        const ints was = load_ints(stays.was + i);
        const unsigned opened = bits_of((was >= 0) & (lanes_from(i) < stays.count));
        pack_ints(batch->first + firsts, load_ints(stays.first + i), opened);
        pack_ints(batch->was + firsts, was, opened);
        firsts += count_bits(opened);
    }
    batch->first_count = firsts;
    return column;
}

/* What each point adds to its cell. */
struct shares {
    LINED four sums[GRID_BATCH], minima[GRID_BATCH];
};

static void find_shares(const struct grid_batch *batch, struct shares *restrict shares)
{
    const floats none = all_floats(FLT_MAX);
    for (int i = 0; i < batch->count; i += LANES) {
        const ints pixel = load_ints(batch->pixel + i), counts = pixel >= 0;
        const floats height_m = load_floats(batch->height_m + i);
        const ints off =
            to_ints(min_floats(abs_floats(height_m - BEST_PROBE_HEIGHT_M) * (float)PROBE_STEPS_PER_M,
                               all_floats(MOST_PROBE_STEPS))) +
            LEAST_PROBE_STEPS;
        const floats depth_m = only_floats(counts, -height_m);
        store_fours(shares->sums + i, only_floats(counts, load_floats(batch->x + i)),
                    only_floats(counts, load_floats(batch->y + i)),
                    only_floats(counts, load_floats(batch->time_s + i)), only_floats(counts, all_floats(1)));
        store_fours(shares->minima + i, pick_floats(counts, height_m, none), depth_m, depth_m,
                    pick_floats(counts, (floats)(off << GRID_PIXEL_BITS | pixel), none));
    }
}

void KERNEL(grid_add)(struct grid *grid, const struct grid_batch *batch)
{
    _Static_assert(offsetof(struct cell, weight) == 12 && offsetof(struct cell, probe) == 28,
                   "a cell is added to four floats at a time");
    struct shares shares;
    find_shares(batch, &shares);
    const int first = grid->point_count, count = batch->count;
    struct grid_point *points = grid->points + first;
#pragma GCC unroll 2
    for (long i = 0; i < count; i++) {
        struct cell *cell = &grid->cells[batch->cell[i]];
        const struct grid_point point = {batch->pixel[i], cell->first_point};
        const four sums = ((four *)cell)[0] + shares.sums[i],
                   minima = min_four(((four *)cell)[1], shares.minima[i]);
        ((four *)cell)[0] = sums, ((four *)cell)[1] = minima;
        cell->strays += point.pixel < 0;
        cell->first_point = first + (int)i;
        points[i] = point;
    }
    grid->point_count += count;
}

/* Of up to GRID_BATCH points overhead, from `first`, lists those that have a cell. Returns how many. */
static int find_cells(const struct grid *grid, int first, int *restrict points, int32_t *restrict cells)
{
    const int end = min_int(first + GRID_BATCH, grid->overhead.count);
    int count = 0;
    for (int i = first; i < end; i += LANES) {
        ints found = {0};
#pragma GCC unroll 8
        for (int lane = 0; lane < LANES; lane++)
            found[lane] = (int32_t)grid->squares.words[grid->overhead.word[i + lane]];
        const unsigned open = bits_of((found < 0) & (lanes_from(i) < end));
        pack_ints(points + count, lanes_from(i), open);
        pack_ints(cells + count, found & INT32_MAX, open);
        count += count_bits(open);
    }
    return count;
}

void KERNEL(grid_add_overhead)(struct grid *grid)
{
    struct grid_overhead *overhead = &grid->overhead;
    store_ints(overhead->word + overhead->count, all_ints(0));
    for (int first = 0; first < overhead->count; first += GRID_BATCH) {
        int points[GRID_BATCH];
        int32_t cells[GRID_BATCH];
        const int count = find_cells(grid, first, points, cells), before = grid->point_count;
        for (int i = 0; i < count; i++) {
            struct cell *cell = &grid->cells[cells[i]];
            const float height_m = overhead->height_m[points[i]];
            cell->top_m = min_float(cell->top_m, -height_m);
            cell->eave_m = min_float(cell->eave_m, height_m);
            grid->points[before + i] = (struct grid_point){~overhead->pixel[points[i]], cell->first_point};
            cell->first_point = before + i;
        }
        grid->point_count += count;
    }
}
