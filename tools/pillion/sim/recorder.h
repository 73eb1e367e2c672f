/* recorder.h: runs both sensors through a ride, and writes the capture and the truth. */
#pragma once

#include <stdio.h>

#include "tools/pillion/sim/world.h"

/* truth may be NULL. Both files are flushed and stay open. Stops at the first failed write, and returns false
 * with errno set; ferror tells which file it was. */
bool sim_record(const struct sim_world *world, FILE *capture, FILE *truth);
