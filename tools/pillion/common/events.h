/* events.h: a ride's reports as events. An alert, a fault or a spell without a valid report is one event from
 * its first report to its last. */
#pragma once

#include "base/report.h"

enum event_type { EVENT_ALERT, EVENT_FAULT, EVENT_UNAVAILABLE };

struct event {
    int64_t t_ns, until_ns;         /* of its first and its last report */
    int64_t peak_ns, peak_until_ns; /* of the first and the last at its highest level */
    uint32_t track;                 /* an alert is the same while its kind and its track are */
    float speed, gap, ttc;          /* the bike's, and the alert's, at its peak */
    uint8_t type;                   /* enum event_type */
    uint8_t code;                   /* enum pillion_alert_kind, or enum pillion_fault */
    uint8_t level, side;            /* an alert's highest level, and its side then */
};

/* While a report is taken in, the alerts that it ends are still there beside its own. */
enum { EVENTS_MAX_OPEN = 2 * PILLION_MAX_ALERTS + PILLION_FAULT_COUNT + 1 };

/* Starts as zeros, but for ended and user. */
struct event_finder {
    void (*ended)(void *user, const struct event *event);
    void *user;
    int open_count;
    struct event open[EVENTS_MAX_OPEN]; /* those that the latest report still holds */
};

/* Reports come in order of time, and from one run. */
void events_take(struct event_finder *finder, const struct report *report);

/* Ends whatever is open. */
void events_finish(struct event_finder *finder);
