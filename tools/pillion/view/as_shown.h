/* as_shown.h: where the viewer's replay of a run departs from what the rider was shown. */
#pragma once

#include "tools/pillion/events/ride_events.h"

/* Sets the change of each of the replay's alerts, and adds as LOST the alerts and faults that only the run's
 * journal has. A recording without a journal leaves events as they are. */
bool as_shown_compare(const struct ride *ride, const struct config *config, struct ride_events *events,
                      struct pillion_error *error);
