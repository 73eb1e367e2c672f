#include "road/sight/tally.h"

#include <string.h>

static void arrange_ring(struct tally *tally, int ring)
{
    const int turn = wrap_degree(tally->shift[ring]), rest = SIGHT_DEGREES - turn;
    memcpy(tally->fired[ring] + turn, tally->columns, (size_t)rest);
    memcpy(tally->fired[ring], tally->columns + rest, (size_t)turn);
#pragma GCC unroll 8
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
        tally->columns[degree] = 0;
        tally->column[degree] = -1;
        tally->nearest_m[degree] = INFINITY;
    }
    KERNEL_PICK(vector, tally_columns)(tally, scan, ahead);
    for (int degree = 0; degree < SIGHT_DEGREES; degree++)
        if (tally->columns[degree] == 0)
            memset(tally->by_column[degree], 0, (size_t)sweep->stride * sizeof(struct bin_count));
    for (int ring = 0; ring < sweep->rings; ring++) {
        tally->shift[ring] = (int)lround(degrees(wrap_angle(sweep->azimuth_offset_rad[ring])));
        arrange_ring(tally, ring);
    }
}
