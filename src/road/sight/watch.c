#include "road/sight/watch.h"

#define COMES_BACK_S 0.5F
#define BLIND_S 1
#define JITTER_S 0.005F /* in the sum of some sweeps' lengths */

void watch_update(struct watch *watch, const float seen_m[WAYS], const float clean_m[WAYS], float dt_s,
                  struct report_status *status)
{
    bool available[WAYS], blocked = false;
    for (enum way way = 0; way < WAYS; way++) {
        const bool lost = seen_m[way] < watch_needs_m(way);
        /* The half second counts from the first sweep that sees far enough. */
        watch->owed_s[way] = lost ? COMES_BACK_S + dt_s : watch->owed_s[way] - dt_s;
        available[way] = watch->owed_s[way] < JITTER_S;
        watch->blocked[way] =
            lost ? clean_m[way] >= watch_needs_m(way) : watch->blocked[way] && !available[way];
        blocked |= watch->blocked[way] && !watch->unwatched[way];
    }
    const bool blind = seen_m[WAY_FRONT] < WATCH_BLIND_M && !watch->unwatched[WAY_FRONT];
    watch->sighted_s = blind ? 0 : watch->sighted_s + dt_s;
    if (watch->sighted_s > COMES_BACK_S)
        watch->blind_ahead_s = 0;
    watch->blind_ahead_s += blind ? dt_s : 0;
    const bool useless = watch->blind_ahead_s > BLIND_S - JITTER_S;

    status->available = (struct report_ways){.front = available[WAY_FRONT],
                                             .rear = available[WAY_REAR],
                                             .left = available[WAY_LEFT],
                                             .right = available[WAY_RIGHT]};
    status->faults |= blocked || useless ? PILLION_FAULT_BIT(LIDAR_PARTLY_BLOCKED) : 0;
    status->valid &= !useless;
}
