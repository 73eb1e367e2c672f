#include "daemon/watchdog.h"

#include <systemd/sd-daemon.h>

#include "base/units.h"

struct watchdog watchdog_start(void)
{
    uint64_t limit_us = 0;
    sd_watchdog_enabled(0, &limit_us);
    return (struct watchdog){.period_ns = (int64_t)fmin((double)limit_us * NS_PER_US / 4, NS_PER_S)};
}

void watchdog_feed(struct watchdog *watchdog, int64_t now_ns)
{
    if (watchdog->period_ns > 0 && now_ns >= watchdog->due_ns) {
        sd_notify(0, "WATCHDOG=1");
        watchdog->due_ns = now_ns + watchdog->period_ns;
    }
}
