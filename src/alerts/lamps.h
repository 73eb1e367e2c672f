/* lamps.h: the mirror lamps, blind_spot and closing. They tell of presence, which is a matter of geometry.
 *
 * Each function returns false if the track is no threat of its kind. Limits are wider while the alert shows.
 */
#pragma once

#include "alerts/hysteresis.h"
#include "alerts/relation.h"

bool lamp_blind_spot(const struct situation *situation, const struct relation *relation, bool shown,
                     struct threat *out);
bool lamp_closing(const struct situation *situation, const struct relation *relation, bool shown,
                  struct threat *out);

/* Whether the bike signals for the lane that the track is in. */
bool lamp_is_signalled(const struct situation *situation, const struct relation *relation);
