/* watchdog.h: systemd's watchdog. Outside a unit that has one, it does nothing. */
#pragma once

#include <stdint.h>

struct watchdog {
    int64_t period_ns, due_ns; /* the period is 0 without one */
};

struct watchdog watchdog_start(void);

/* Feeds it if that is due. Call this from the loop whose hanging it should catch. */
void watchdog_feed(struct watchdog *watchdog, int64_t now_ns);
