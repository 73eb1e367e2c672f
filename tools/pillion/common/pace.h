/* pace.h: gives out recorded events at the pace at which they happened, or a multiple of it. */
#pragma once

#include <errno.h>
#include <stdbool.h>

#include "host/clock.h"

/* Set speed, and leave the rest zero. */
struct pace {
    double speed; /* times real time; 0 never waits */
    bool started;
    int64_t first_event_ns, first_wall_ns;
};

/* Sleeps until the event at t_ns is due. The first is due at once. */
static inline void pace_wait(struct pace *pace, int64_t t_ns)
{
    if (pace->speed <= 0)
        return;
    if (!pace->started)
        *pace = (struct pace){pace->speed, true, t_ns, system_clock_ns(CLOCK_MONOTONIC)};
    const double since_s = clamp(seconds(t_ns - pace->first_event_ns) / pace->speed, 0, 1e9);
    const struct timespec due = timespec_from_ns(pace->first_wall_ns + nanoseconds(since_s));
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, NULL) == EINTR)
        continue;
}
