/* gate.h: where a track's returns are expected, and how well a cell or a cluster fits that. */
#pragma once

#include "config/detect_settings.h"
#include "track/track.h"

struct gate {
    float x, y, vx, vy, forward_x, forward_y;
    struct bounds seen, body;
    float margin_m[AXES];
    bool placed;    /* its place is known well enough to take cells by it */
    bool under_way; /* so static cells are seldom its own, as cells in free space are seldom a standing
                       thing's */
};

struct gate gate_of(const struct track *track);

/* A cell's place about the tracking point at the cell's time, along the track's axes. */
static inline void gate_locate(const struct gate *gate, const struct cell *cell, float at_m[AXES])
{
    const float dx = cell->x - gate->x - gate->vx * cell->time_s,
                dy = cell->y - gate->y - gate->vy * cell->time_s;
    at_m[ALONG] = dx * gate->forward_x + dy * gate->forward_y;
    at_m[ACROSS] = dy * gate->forward_x - dx * gate->forward_y;
}

/* The cost, in metres, of a cell as part of the track: infinite unless it lies on the body. */
float gate_bid(const struct gate *gate, const struct track *track, const struct cell *cell);

/* The same for a cell that adjoins the track's: infinite unless the body could reach that far. */
float gate_bid_adjoining(const struct gate *gate, const struct track *track, const struct cell *cell);

/* Twice the negative logarithm of the likelihood, per square metre, of a cluster as the whole of the track.
 */
float gate_cost(const struct track *track, const struct cluster *cluster,
                const struct track_settings *settings);
