/* register.h: where a track's tracking point lies among a sighting's returns, from every method that is on.
 */
#pragma once

#include "config/detect_settings.h"
#include "track/track.h"

/* Until it has had so many sightings, a track's velocity may be wrong by metres a second. */
enum { UNPROVEN_SIGHTINGS = 10 };

struct registration {
    struct fix fix;    /* of the tracking point, about the sighting's mean, from the returns alone */
    struct vec2 place; /* the same, with the prediction where the returns leave it open */
    struct icp_result icp;
    struct gaussian turn_radps; /* from the outline; the variance is infinite if that says nothing */
    int edges;                  /* how many of the two kept to their corners */
    bool by_mean;               /* nothing but the mean of the returns was used */
};

/* dt_s is the time since the track was last seen. vector picks the kernels' build. */
struct registration register_returns(const struct track *track, const struct sighting *sighting,
                                     const struct track_settings *settings, double dt_s, bool vector);
