/* ring_run.h: far off, one ring is all that meets a car, and all that meets the foot of a hill. On the hill
 * it runs on; on the car it ends at both sides, and the next rays go by. */
#pragma once

#include "base/sweep.h"

/* Whether a return lies in a short run of its ring at one range, which stands out from what is beside it. */
bool ring_run_stands_out(const struct sweep *sweep, int pixel);
