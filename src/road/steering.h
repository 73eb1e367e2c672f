/* steering.h: what the bike's own recent motion says about the road that it follows.
 *
 * A rider who weaves within a lane turns harder than in most bends, so the turn of the moment is believed
 * only while it has not been reversing. */
#pragma once

#include "base/report.h"

enum { STEERING_SAMPLES = 60 };

/* Starts zeroed. */
struct steering {
    int count;
    double since_sample_s;
    double yaw_rad; /* in the world, and not wrapped */
    double turn_radps, slow_turn_radps, lean_bias_radps;
    struct {
        double yaw_rad, turn_radps;
    } past[STEERING_SAMPLES]; /* a tenth of a second apart, the newest first */
};

/* Headings are relative to the bike's; curvature is positive to the left. */
struct course {
    double heading_rad, heading_sigma_rad; /* of the road, at the bike */
    double curvature_per_m, curvature_sigma_per_m;
    double weave;  /* 0 for steady riding to 1 */
    double sway_m; /* how far a weave may take the bike to each side */
};

/* At rest and backwards the course is straight ahead. */
struct course steering_update(struct steering *steering, const struct report_ego *ego, double dt_s);
