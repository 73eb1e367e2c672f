/* watch.h: which of the four ways the bike can watch, and what it means when one is lost. */
#pragma once

#include "base/report.h"
#include "config/ways.h"

/* With the front seen less far for a second, reports are invalid. */
#define WATCH_BLIND_M 5

/* All zero but for `unwatched` is a fresh start. */
struct watch {
    bool unwatched[WAYS];
    float owed_s[WAYS];             /* of a good view, before the way is available again */
    bool blocked[WAYS];             /* it was lost to something other than the LiDAR's attitude */
    float blind_ahead_s, sighted_s; /* a glimpse ahead does not end a blindness */
};

/* The range that makes a way available. */
static inline float watch_needs_m(enum way way)
{
    return way == WAY_FRONT || way == WAY_REAR ? 20 : 4;
}

/* seen_m is what is seen each way, and clean_m what a sound LiDAR would see in this attitude, with nothing in
 * its way. Sets `available`, and may add a fault and clear `valid`. */
void watch_update(struct watch *watch, const float seen_m[WAYS], const float clean_m[WAYS], float dt_s,
                  struct report_status *status);
