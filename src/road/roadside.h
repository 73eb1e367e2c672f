/* roadside.h: the roadside, found in each sweep by the two templates of paper 2 and fused over several.
 *
 * The first template is larger than any vehicle: buildings, walls, hedges. The second is long, narrow and
 * low: a guardrail. Fusion keeps what a passing vehicle hides, and what lies between two rings. */
#pragma once

#include "road/markers.h"
#include "road/roadside_edges.h"

enum { ROADSIDE_MAX_SWEEPS = 12, ROADSIDE_MAX_MARKS = 384 };

/* What one sweep showed, in its own bike frame. Marks past the capacity are dropped. */
struct roadside_sweep {
    struct frame2 pose;
    int mark_count;
    vec2s mark[ROADSIDE_MAX_MARKS]; /* about a metre apart along the roadside */
    struct edges edges;
};

/* Starts zeroed but for `vector` and `depth`, the number of sweeps to fuse, from 1 to ROADSIDE_MAX_SWEEPS. */
struct roadside {
    bool vector; /* picks the kernels' build */
    int depth, count, newest;
    struct roadside_sweep sweep[ROADSIDE_MAX_SWEEPS]; /* the first `count` are in use */
    /* Paper 2's normal obstacles, from the newest sweep: poles and trees, which fit no template and no road
     * user. */
    int fixture_count;
    vec2s fixture[ROADSIDE_MAX_MARKS];
    struct markers markers;   /* in the newest sweep's frame */
    vec2s outline[MAX_POSTS]; /* scratch */
};

/* Adds a sweep, and forgets the oldest. */
void roadside_update(struct roadside *roadside, const struct scan *scan, const struct posts *posts,
                     const struct report_ego *ego);

/* Takes the contents of sweep[index] to the newest sweep's bike frame. */
static inline struct frame2 roadside_now_from(const struct roadside *roadside, int index)
{
    return frame2_within(roadside->sweep[roadside->newest].pose, roadside->sweep[index].pose);
}
