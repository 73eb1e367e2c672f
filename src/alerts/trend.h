/* trend.h: how each track's reported velocity, and its place beside the path, have been changing.
 *
 * A tracker's own acceleration and turn rate are made to be steady, and follow a manoeuvre by about a second;
 * without track.model_free it has neither. Whether a driver has begun to brake or to turn cannot wait that
 * long. */
#pragma once

#include "base/report.h"

enum { TREND_SLOTS = 256 };

/* Starts zeroed. Two tracks whose ids share a slot have no trend while both last. */
struct trends {
    struct trend {
        uint32_t id;
        int64_t t_ns;
        float age_s, speed_mps, direction_rad; /* lagging behind the track's; the direction is in the world */
        float dt_s;                            /* since the report before, or 0 if the track was not in it */
        float left_m, drift_m;                 /* from the path */
    } slot[TREND_SLOTS];
};

/* Returns the track with its acceleration and turn rate replaced by the trend's, where that is the stronger.
 */
struct report_track trends_apply(struct trends *trends, const struct report_track *track, int64_t t_ns,
                                 double yaw_rad);

/* How far a track has lately shifted across the path, beyond what its own velocity explains. Either the path
 * is swinging or the box is, and the next shift may be as large. Call it once after each trends_apply. */
float trends_drift_m(struct trends *trends, uint32_t id, float left_m, float left_mps);
