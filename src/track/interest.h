/* interest.h: which things are worth a track, and which tracks are worth the rider's attention. Whatever may
 * move is followed; of what stands, only vehicles near the bike's path and anything in it. */
#pragma once

#include "track/track.h"

/* The bike's path, and the bike frame, in the scan frame. */
struct outlook {
    struct polyline path;
    struct frame2 bike;
};

/* Whether a cluster is in the way, or could be a vehicle near the path. */
bool interest_in_static(const struct outlook *outlook, const struct cluster *cluster);

/* Whether a cluster that no track has should start one. */
bool interest_in_cluster(const struct outlook *outlook, const struct cluster *cluster);

/* Whether a track that has not been shown to move is a vehicle near the path, or in the way. */
bool interest_in_standing(const struct outlook *outlook, const struct track *track);

bool interest_lists(const struct outlook *outlook, const struct track *track);

/* Whether only the evidence keeps a track from being listed. */
bool interest_in_doubt(const struct outlook *outlook, const struct track *track);

/* 0 to 1: how squarely it travels across the path, and how near to it. Whatever only seems to move, such as a
 * rail, a hedge or spray, goes along the road. */
float interest_crossing(const struct outlook *outlook, const struct track *track);

/* Whether it stands ahead, in the clear and of a vehicle's size, so that it may be waiting to pull out. */
bool interest_in_waiting(const struct outlook *outlook, const struct track *track);
