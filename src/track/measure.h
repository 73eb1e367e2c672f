/* measure.h: predicts a track, and corrects it with a sighting. */
#pragma once

#include "config/detect_settings.h"
#include "track/track.h"

/* All borrowed for one sweep. */
struct measurer {
    struct track_settings settings;
    bool vector;
    const struct scan *scan;
    const struct virtual_scan *scans;
    const struct polyline *path;
};

/* What the registration says about motion. All zeros for a first sighting. */
struct measurement {
    float innovation; /* against the prediction, in standard deviations */
    float shift;      /* the travel since the last sighting, in standard deviations of the registration */
    float sd_m;       /* of the registration, in its worst direction */
};

void measure_predict(const struct measurer *measurer, struct track *track, double dt_s);

/* dt_s is the time since the track was last seen. */
struct measurement measure(const struct measurer *measurer, struct track *track,
                           const struct sighting *sighting, double dt_s);
