/* rows.h: which way the road runs, from the rows that its markers stand in. In open country that is often all
 * that tells a bend from a straight. Several roads are tried, and averaged by how well the markers line up
 * along each. */
#pragma once

#include "road/markers.h"
#include "road/roadside_edges.h"

enum { ROW_PIECES = 32 };

/* Pieces of the road's own line from the bike on, as far as rows bear it out, in the bike frame. Often there
 * are none. Starts zeroed. */
struct rows {
    double since_s; /* the last search */
    int count;
    struct edge piece[ROW_PIECES];
};

/* lane is the road as it was believed dt_s ago. now_from_then takes it, and the rows, into the markers'
 * frame. */
void rows_update(struct rows *rows, const struct markers *markers, const struct route *lane,
                 struct frame2 now_from_then, float speed_mps, double dt_s);
