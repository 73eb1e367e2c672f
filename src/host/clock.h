/* clock.h: the host's time, which never steps: the wall clock read once, then advanced by the monotonic one.
 */
#pragma once

#include <time.h>

#include "base/units.h"

struct host_clock {
    int64_t offset_ns;
};

static inline int64_t timespec_ns(struct timespec time)
{
    return time.tv_sec * NS_PER_S + time.tv_nsec;
}

static inline struct timespec timespec_from_ns(int64_t ns)
{
    return (struct timespec){ns / NS_PER_S, ns % NS_PER_S};
}

static inline int64_t system_clock_ns(clockid_t id)
{
    struct timespec now;
    clock_gettime(id, &now);
    return timespec_ns(now);
}

static inline struct host_clock host_clock_start(void)
{
    return (struct host_clock){system_clock_ns(CLOCK_REALTIME) - system_clock_ns(CLOCK_MONOTONIC)};
}

static inline int64_t host_clock_ns(struct host_clock clock)
{
    return system_clock_ns(CLOCK_MONOTONIC) + clock.offset_ns;
}
