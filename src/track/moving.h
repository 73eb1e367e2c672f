/* moving.h: decides from a track's evidence whether it moves, and whether it ever has. */
#pragma once

#include "track/track.h"

#define WALKING_MPS 0.5  /* the least that is told from standing, on foot */
#define SPRAY_REACH_M 25 /* beyond it, drops give no returns and a car's are few */

/* For a track that has just been seen, and whose log-odds are up to date. crossing is interest_crossing. */
void moving_decide(struct track *track, float crossing, float dt_s);
