/* wiring.h: pillion inspect --live, which checks the sensors' connections and says what to do about them. */
#pragma once

#include "host/options.h"

/* Watches the sensors for watch_s, or the feed if a daemon is running, and prints what it finds.
 * Returns the exit status: a failure if there is anything to mend. */
int wiring_check(const struct command *command, const struct config *config, double watch_s, bool json);
