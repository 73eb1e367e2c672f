#include "road/sight/tally.h"

#include <stdlib.h>
#include <string.h>

#include "sensors/cover.h"

#define ABOVE_LIDAR_M 0.3F /* what is higher, such as a roof or a tree's crown, hides no road */

/* Columns that are counted in a degree: more would add cost, and little certainty. */
enum { AHEAD_COLUMNS = 6, OTHER_COLUMNS = 3, AHEAD_DEGREES = 45 };

static int most_columns(int degree, int ahead)
{
    const int aside = abs(degree - ahead);
    return min_int(aside, SIGHT_DEGREES - aside) <= AHEAD_DEGREES ? AHEAD_COLUMNS : OTHER_COLUMNS;
}

static float least_of(const float *values, int count)
{
    float lanes[KERNEL_LANES];
    memcpy(lanes, values, sizeof lanes);
    for (int i = KERNEL_LANES; i < count; i += KERNEL_LANES)
        for (int lane = 0; lane < KERNEL_LANES; lane++)
            lanes[lane] = min_float(lanes[lane], values[i + lane]);
    for (int lane = 1; lane < KERNEL_LANES; lane++)
        lanes[0] = min_float(lanes[0], lanes[lane]);
    return lanes[0];
}

/* Counts the columns, from `column` on, that share its degree. Returns the first that does not. */
static int count_degree(struct tally *tally, const struct scan *scan, int column, int ahead, bool vector)
{
    const struct sweep *sweep = scan->sweep;
    const float top_z = scan->scan_from_lidar[SCAN_STEPS].col[3].z + ABOVE_LIDAR_M;
    const int degree = sector_of(sweep->azimuth_rad[column], SIGHT_DEGREES),
              most = most_columns(degree, ahead);
    float standing_m[SWEEP_MAX_RINGS];
    for (int ring = 0; ring < SWEEP_MAX_RINGS; ring++)
        standing_m[ring] = INFINITY;
    for (; column < sweep->columns && sector_of(sweep->azimuth_rad[column], SIGHT_DEGREES) == degree;
         column++) {
        const bool second_echoes = column > 0 && sweep->azimuth_rad[column] == sweep->azimuth_rad[column - 1];
        if (second_echoes || tally->columns[degree] == most)
            continue;
        tally->columns[degree]++;
        tally->column[degree] = column;
        KERNEL_PICK(vector, tally_column)
        (scan, column * sweep->stride, top_z, tally->by_column[degree], standing_m);
    }
    tally->nearest_m[degree] = min_float(tally->nearest_m[degree], least_of(standing_m, sweep->stride));
    return column;
}

static void arrange_ring(struct tally *tally, int ring)
{
    const int turn = wrap_degree(tally->shift[ring]), rest = SIGHT_DEGREES - turn;
    memcpy(tally->fired[ring] + turn, tally->columns, (size_t)rest);
    memcpy(tally->fired[ring], tally->columns + rest, (size_t)turn);
    for (int degree = 0; degree < rest; degree++)
        tally->count[ring][degree + turn] = tally->by_column[degree][ring];
    for (int degree = rest; degree < SIGHT_DEGREES; degree++)
        tally->count[ring][degree - rest] = tally->by_column[degree][ring];
}

void tally_sweep(struct tally *tally, const struct scan *scan, int ahead, bool vector)
{
    const struct sweep *sweep = scan->sweep;
    tally->rings = sweep->rings;
    for (int degree = 0; degree < SIGHT_DEGREES; degree++) {
        memset(tally->by_column[degree], 0, (size_t)sweep->stride * sizeof(struct cell_count));
        tally->columns[degree] = 0;
        tally->column[degree] = -1;
        tally->nearest_m[degree] = INFINITY;
    }
    for (int column = 0; column < sweep->columns;)
        column = count_degree(tally, scan, column, ahead, vector);
    for (int ring = 0; ring < sweep->rings; ring++) {
        tally->shift[ring] = (int)lround(degrees(wrap_angle(sweep->azimuth_offset_rad[ring])));
        arrange_ring(tally, ring);
    }
}
