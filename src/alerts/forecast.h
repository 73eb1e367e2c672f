/* forecast.h: the futures that a track was judged on, summed up for a display to draw. */
#pragma once

#include "alerts/futures.h"

/* The futures are laid on the road as it is estimated, so the road's error widens the track's spread. The two
 * spreads are then independent, and overlap where a collision is likely. */
struct report_forecast forecast_of(const struct lattice *lattice, const struct situation *situation,
                                   const struct relation *relation);
