#include "base/lanes.h"
#include "road/sight/air.h"

#define SOLID_NEAR_M 30

/* Only a surface that answers most firings counts, since a car that answers a few is not found. */
struct air_column KERNEL(air_look)(const struct tally *tally, const struct scan *scan, int degree)
{
    const int fired = tally->columns[degree], stride = scan->sweep->stride,
              first = tally->column[degree] * stride;
    floats ground_m = {0}, standing_m = {0};
    ints beside_fired = {0}, beside_heard = {0};
    for (int ring = 0; ring < stride; ring += LANES) {
        const ints heard = load_halves(&tally->by_column[degree][ring]) & UINT8_MAX,
                   label = load_bytes(scan->label + first + ring);
        const floats range_m = load_floats(scan->sweep->range_m + first + ring);
        const ints ground = label == LABEL_GROUND,
                   stands = ~(ground | (label == LABEL_STRAY)) & (range_m > SIGHT_OUTSIDE_M);
        const ints near = stands & (range_m < SOLID_NEAR_M);
        ground_m = max_floats(ground_m, only_floats(ground & (2 * heard > fired), range_m));
        standing_m = max_floats(standing_m, only_floats(stands & (3 * heard >= 2 * fired), range_m));
        beside_fired += near & (fired - 1);
        beside_heard += near & (heard - 1);
    }
    return (struct air_column){-least_float(-ground_m), -least_float(-standing_m), sum_of_ints(beside_fired),
                               sum_of_ints(beside_heard)};
}
