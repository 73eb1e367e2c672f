#include <stddef.h>
#include <stdlib.h>

#include "base/lanes.h"
#include "road/sight/tally.h"
#include "sensors/cover.h"

#define DROP_M 10          /* a lone echo from farther is a post or a leaf */
#define ABOVE_LIDAR_M 0.3F /* what is higher, such as a roof or a tree's crown, hides no road */

/* Columns that are counted in a degree: more would add cost, and little certainty. */
enum { AHEAD_COLUMNS = 6, OTHER_COLUMNS = 3, AHEAD_DEGREES = 45 };

static int most_columns(int degree, int ahead)
{
    const int aside = abs(degree - ahead);
    return min_int(aside, SIGHT_DEGREES - aside) <= AHEAD_DEGREES ? AHEAD_COLUMNS : OTHER_COLUMNS;
}

/* Adds some columns to a degree. */
static void count_cells(struct tally *tally, const struct scan *scan, int degree, const int *columns,
                        int count)
{
    _Static_assert(sizeof(struct bin_count) == 2 && offsetof(struct bin_count, own) == 1,
                   "two bytes, as a half");
    const float top_z = scan->scan_from_lidar[SCAN_STEPS].col[3].z + ABOVE_LIDAR_M;
    const float *ranges_m = scan->sweep->range_m;
    const long stride = scan->sweep->stride;
    floats nearest_m = all_floats(tally->nearest_m[degree]);
    for (long ring = 0; ring < stride; ring += LANES) {
        ints heard = {0}, own = {0};
        for (int k = 0; k < count; k++) {
            const long i = columns[k] * stride + ring;
            const floats range_m = load_floats(ranges_m + i);
            const ints label = load_bytes(scan->label + i), outside = range_m > SIGHT_OUTSIDE_M,
                       stray = label == LABEL_STRAY;
            const ints stands =
                outside & ~(stray | (label == LABEL_GROUND)) & (load_floats(scan->z + i) < top_z);
            fetch_ahead(ranges_m + i), fetch_ahead(scan->z + i);
            heard -= outside & ~(stray & (range_m < DROP_M));
            own -= (range_m != 0) & ~outside;
            nearest_m = min_floats(nearest_m, pick_floats(stands, range_m, all_floats(INFINITY)));
        }
        struct bin_count *bins = &tally->by_column[degree][ring];
        __builtin_prefetch(&tally->by_column[wrap_degree(degree - 3)][ring]); /* rotors turn clockwise */
        store_halves(bins, (tally->columns[degree] ? load_halves(bins) : all_ints(0)) + (heard | own << 8));
    }
    tally->nearest_m[degree] = least_float(nearest_m);
    tally->columns[degree] = (uint8_t)(tally->columns[degree] + count);
    tally->column[degree] = columns[count - 1];
}

void KERNEL(tally_columns)(struct tally *tally, const struct scan *scan, int ahead)
{
    const float *azimuth_rad = scan->sweep->azimuth_rad;
    const int columns = scan->sweep->columns;
    int16_t degrees[SWEEP_MAX_COLUMNS + 1];
    for (int column = 0; column < columns; column++)
        degrees[column] = (int16_t)sector_of(azimuth_rad[column], SIGHT_DEGREES);
    degrees[columns] = -1;
    for (int column = 0; column < columns;) {
        const int degree = degrees[column], room = most_columns(degree, ahead) - tally->columns[degree];
        int counted[AHEAD_COLUMNS + 1], count = 0;
        for (; degrees[column] == degree; column++) {
            counted[count] = column;
            count += !holds_second_echoes(scan->sweep, column) & (count < room);
        }
        if (count > 0)
            count_cells(tally, scan, degree, counted, count);
    }
}

int KERNEL(count_stopped)(const struct sweep *sweep)
{
    enum { EVERY_COLUMNS = 17 };
    ints stopped = {0};
    for (long first = 0, stride = sweep->stride; first < sweep_pixels(sweep);
         first += EVERY_COLUMNS * stride) {
        for (long i = first; i < first + stride; i += LANES) {
            const floats range_m = load_floats(sweep->range_m + i);
            stopped -= (range_m != 0) & (range_m <= SIGHT_OUTSIDE_M);
        }
    }
    return sum_of_ints(stopped);
}
