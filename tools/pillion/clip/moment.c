#include "tools/pillion/clip/moment.h"

#include <stdlib.h>

#define TWO_SWEEPS_NS (250 * NS_PER_MS) /* and a half, since a sweep's time jitters */

static int64_t distance_ns(const struct event *event, int64_t t_ns)
{
    const int64_t start_ns = llabs(event->t_ns - t_ns), peak_ns = llabs(event->peak_ns - t_ns);
    return start_ns < peak_ns ? start_ns : peak_ns;
}

const struct event *moment_alert(const struct ride_events *events, int64_t t_ns)
{
    const struct ride_event *all = events->list.items;
    const struct event *best = NULL;
    for (int i = 0; i < events->list.count; i++) {
        const struct event *event = &all[i].event;
        if (event->type != EVENT_ALERT || distance_ns(event, t_ns) > NS_PER_S)
            continue;
        if (!best || event->level > best->level ||
            (event->level == best->level && distance_ns(event, t_ns) < distance_ns(best, t_ns)))
            best = event;
    }
    return best;
}

bool moment_recurs(const struct ride_events *events, const struct event *alert, int64_t t_ns)
{
    const struct ride_event *all = events->list.items;
    for (int i = 0; i < events->list.count; i++) {
        const struct event *event = &all[i].event;
        if (event->type != EVENT_ALERT)
            continue;
        if (alert ? event->code == alert->code && event->level == alert->level &&
                        llabs(event->peak_ns - alert->peak_ns) < TWO_SWEEPS_NS
                  : event->level >= 2 && distance_ns(event, t_ns) < TWO_SWEEPS_NS)
            return true;
    }
    return false;
}
