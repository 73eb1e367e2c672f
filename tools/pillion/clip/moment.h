/* moment.h: the alert that a clip is cut for, and whether a replay of the clip gives it again. */
#pragma once

#include "tools/pillion/events/ride_events.h"

/* The alert that begins or peaks within a second of a time, or NULL: the highest, and then the nearest. */
const struct event *moment_alert(const struct ride_events *events, int64_t t_ns);

/* Whether one of the events is of this alert's kind and level, and peaks within two sweeps of it. Where the
 * alert is not known, and so NULL, any warning will do that begins or peaks within two sweeps of t_ns. */
bool moment_recurs(const struct ride_events *events, const struct event *alert, int64_t t_ns);
