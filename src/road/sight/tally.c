#include "road/sight/tally.h"

#include <string.h>

#include "sensors/cover.h"

enum { MOST_COLUMNS = 6 }; /* in a degree: more would add cost, and little certainty */

static void count_columns(struct tally *tally, const struct scan *scan, bool vector)
{
    const struct sweep *sweep = scan->sweep;
    const float top_z = scan->scan_from_lidar[SCAN_STEPS].col[3].z + 0.3F;
    for (int column = 0; column < sweep->columns; column++) {
        const int degree = sector_of(sweep->azimuth_rad[column], SIGHT_DEGREES);
        const bool second_echoes = column > 0 && sweep->azimuth_rad[column] == sweep->azimuth_rad[column - 1];
        if (second_echoes || tally->columns[degree] == MOST_COLUMNS)
            continue;
        tally->columns[degree]++;
        tally->column[degree] = column;
        KERNEL_PICK(vector, tally_column)
        (scan, column * sweep->stride, top_z, tally->by_column[degree], tally->nearest_m[degree]);
    }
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

void tally_sweep(struct tally *tally, const struct scan *scan, bool vector)
{
    const struct sweep *sweep = scan->sweep;
    tally->rings = sweep->rings;
    memset(tally->columns, 0, sizeof tally->columns);
    memset(tally->by_column, 0, sizeof tally->by_column);
    for (int degree = 0; degree < SIGHT_DEGREES; degree++) {
        tally->column[degree] = -1;
        for (int lane = 0; lane < KERNEL_LANES; lane++)
            tally->nearest_m[degree][lane] = INFINITY;
    }
    count_columns(tally, scan, vector);
    for (int ring = 0; ring < sweep->rings; ring++) {
        tally->shift[ring] = (int)lround(degrees(wrap_angle(sweep->azimuth_offset_rad[ring])));
        arrange_ring(tally, ring);
    }
}
