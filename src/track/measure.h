/* measure.h: corrects a track by a sighting. The rule that picks the measurement is here. */
#pragma once

#include "track/sighting.h"

struct measurer {
    struct track_settings settings;
    bool vector;
    const struct scan *scan;
    const struct virtual_scan *scans;
};

struct measurement {
    float normalised_innovation; /* how far the sighting was from the prediction, in standard deviations */
    bool framed;                 /* it is a face of some width, with clear space to both sides */
    float flank_m;               /* its length, if there is clear space before and behind it, and else 0 */
};

/* Updates the heading, the shape and the filter. */
struct measurement measure(const struct measurer *measurer, struct track *track,
                           const struct sighting *sighting);
