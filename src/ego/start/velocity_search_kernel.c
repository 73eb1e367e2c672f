#include "base/lanes.h"
#include "ego/start/velocity_search.h"

#define REACH_M 55.0F

enum {
    STANDING_CM = 25, /* above the lowest point in a square of half a metre */
    CEILING_CM = 250, /* rings on a ceiling travel with the bike too */
};

static inline ints squares_of(floats along_m)
{
    return to_ints(along_m * (1 / PLAN_SQUARE_M) + 0.5F * PLAN_SIDE) & (PLAN_SIDE - 1);
}

struct spots {
    ints in_reach, square, floor, z_cm; /* the squares' numbers, in the plan and among the floors */
};

static inline struct spots spots_at(const struct scan *scan, long i, const float *shift_m)
{
    const floats range_m = load_floats(scan->sweep->range_m + i);
    const ints in_reach = (range_m > 0) & (range_m < REACH_M);
    const ints column = squares_of(only_floats(in_reach, load_floats(scan->x + i) + shift_m[0])),
               row = squares_of(only_floats(in_reach, load_floats(scan->y + i) + shift_m[1]));
    fetch_ahead(scan->sweep->range_m + i), fetch_ahead(scan->x + i), fetch_ahead(scan->y + i),
        fetch_ahead(scan->z + i);
    return (struct spots){in_reach, row * PLAN_SIDE + column, (row >> 1) * (PLAN_SIDE / 2) + (column >> 1),
                          to_ints(only_floats(in_reach, 100 * load_floats(scan->z + i)))};
}

/* A ring stays in a square for many firings, and few of those are the lowest yet. */
void KERNEL(plan_find_floors)(const struct scan *scan, const float *shift_m, int16_t *restrict floor_cm)
{
    const long stride = scan->sweep->stride, end = sweep_pixels(scan->sweep);
    int32_t last_floor[SWEEP_MAX_RINGS], last_cm[SWEEP_MAX_RINGS] = {0};
    memset(last_floor, -1, sizeof last_floor);
    for (long first = 0; first < end;) {
        int32_t floors[PLAN_BATCH], z_cm[PLAN_BATCH];
        int count = 0;
        for (; first < end && count + stride <= PLAN_BATCH; first += stride) {
            for (long ring = 0; ring < stride; ring += LANES) {
                const struct spots spots = spots_at(scan, first + ring, shift_m);
                const ints floor = load_ints(last_floor + ring), lowest_cm = load_ints(last_cm + ring);
                const ints news = spots.in_reach & ((spots.floor != floor) | (spots.z_cm < lowest_cm));
                store_ints(last_floor + ring, pick_ints(news, spots.floor, floor));
                store_ints(last_cm + ring, pick_ints(news, spots.z_cm, lowest_cm));
                pack_ints(floors + count, spots.floor, bits_of(news));
                pack_ints(z_cm + count, spots.z_cm, bits_of(news));
                count += count_bits(bits_of(news));
            }
        }
        for (int i = 0; i < count; i++)
            floor_cm[floors[i]] = (int16_t)min_int(floor_cm[floors[i]], z_cm[i]);
    }
}

/* Far along a wall the firings land in a row of separate stripes, which travel with the bike. */
static inline ints is_grazed(const struct sweep *sweep, long i)
{
    if (i < sweep->stride || i + sweep->stride >= sweep_pixels(sweep))
        return all_ints(0);
    const float *range_m = sweep->range_m + i;
    const floats in_m = load_floats(range_m) - load_floats(range_m - sweep->stride),
                 out_m = load_floats(range_m + sweep->stride) - load_floats(range_m);
    return (in_m * out_m > PLAN_SQUARE_M * PLAN_SQUARE_M / 2) &
           (abs_floats(in_m - out_m) < 0.5F * abs_floats(in_m));
}

int KERNEL(plan_find_standing)(const struct scan *scan, const float *shift_m, const int16_t *floor_cm,
                               int first, struct plan_standing *restrict out)
{
    int count = 0;
    long i = first;
    for (const long end = sweep_pixels(scan->sweep); i < end && count + LANES <= PLAN_BATCH; i += LANES) {
        const struct spots spots = spots_at(scan, i, shift_m);
        ints above_cm = {0};
#pragma GCC unroll 8
        for (int lane = 0; lane < LANES; lane++)
            above_cm[lane] = floor_cm[spots.floor[lane]];
        above_cm = spots.z_cm - above_cm;
        const ints in_band = spots.in_reach & (above_cm >= STANDING_CM) & (above_cm <= CEILING_CM);
        if (!bits_of(in_band))
            continue;
        const unsigned stands = bits_of(in_band & ~is_grazed(scan->sweep, i));
        pack_ints(out->pixel + count, lanes_from((int)i), stands);
        pack_ints(out->square + count, spots.square, stands);
        count += count_bits(stands);
    }
    out->count = count;
    return (int)i;
}

void KERNEL(plan_count_hits)(const struct plan *plan, float x, float y, float step_x, float step_y,
                             uint16_t *restrict hits)
{
    const uint8_t *filled = (const uint8_t *)plan->filled;
    for (int k = 0; k < SEARCH_SPEEDS; k += LANES) {
        const floats steps = to_floats(lanes_from(k));
        const ints square = squares_of(y + steps * step_y) * PLAN_SIDE + squares_of(x + steps * step_x),
                   at = square >> 3;
        ints bytes = {0};
#pragma GCC unroll 8
        for (int lane = 0; lane < LANES; lane++)
            bytes[lane] = filled[at[lane]];
        store_halves(hits + k, load_halves(hits + k) + (bytes >> (square & 7) & 1));
    }
}
