/* compare.h: which alerts a replay gains, loses or moves in time. */
#pragma once

#include "tools/pillion/events/ride_events.h"

/* Sets the change of each alert in `now`, and adds those of `before` that it has lost. An alert whose packets
 * are gone is not lost. Faults are not compared, since a replay lacks the host's. */
bool events_compare(struct ride_events *now, const struct ride_events *before, struct pillion_error *error);
