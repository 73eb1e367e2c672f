/* registration.h: a track's pose from the papers' two ways of fitting a cluster: PE-CPD's box for a vehicle
 * with few returns, and ICP on the accumulated cluster for one with many. Poses are in the scan frame, at the
 * sighting's time. */
#pragma once

#include "track/sighting.h"

struct pose_fit {
    struct pose2 pose;
    double sd_m[AXES], heading_sd_rad;
};

/* Each returns false when its fit is too poor to use. */
bool register_sparse(const struct track *track, const struct sighting *sighting, bool vector,
                     struct pose_fit *fit);
bool register_dense(const struct track *track, const struct sighting *sighting, bool vector,
                    struct pose_fit *fit);

/* Keeps what the next sweep's fits need. Call it once the track has been corrected. */
void registration_remember(struct track *track, const struct sighting *sighting,
                           const struct track_settings *settings, bool vector);

/* Up to this many returns are few. */
enum { SPARSE_RETURNS = 24 };
