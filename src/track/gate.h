/* gate.h: where a track's returns are expected, and what it costs to pair it with a cluster. In the scan
 * frame. */
#pragma once

#include "config/detect_settings.h"
#include "detect/clusters.h"
#include "track/track.h"

struct gate {
    float x, y, vx, vy; /* the box's centre at the sweep's end */
    float forward_x, forward_y;
    float half_m[AXES];
    float sd_m[AXES]; /* of the centre */
};

struct gate gate_of(const struct track *track);

/* A place seen at time_s, along and across the box as it stood then. */
static inline void gate_locate(const struct gate *gate, float x, float y, float time_s, float local_m[AXES])
{
    const float dx = x - gate->x - gate->vx * time_s, dy = y - gate->y - gate->vy * time_s;
    local_m[ALONG] = dx * gate->forward_x + dy * gate->forward_y;
    local_m[ACROSS] = dy * gate->forward_x - dx * gate->forward_y;
}

/* Whether some of the cluster may be the track's object. */
bool gate_admits(const struct gate *gate, const struct track *track, const struct cluster *cluster);

float gate_cost(const struct gate *gate, const struct track *track, const struct cluster *cluster,
                const struct track_settings *settings);

void gate_remember(struct track *track, const struct cluster *cluster);
