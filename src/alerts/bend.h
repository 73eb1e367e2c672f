/* bend.h: too fast for a mapped bend. */
#pragma once

#include "alerts/hysteresis.h"
#include "alerts/relation.h"

/* Of the lane's bends, the one that needs the hardest braking. Returns false if none is due. shown is the
 * alert of the last report, or NULL. */
bool bend_threat(const struct situation *situation, const struct report_alert *shown, struct threat *out);
