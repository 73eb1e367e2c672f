/* lead.h: the vehicle that the bike follows, and the alert for following it too closely. */
#pragma once

#include "alerts/hysteresis.h"
#include "alerts/relation.h"

/* Makes the track the lead if the bike follows it and it is nearer than the lead so far. The last report's
 * lead is given more room. */
void lead_consider(const struct situation *situation, const struct relation *relation, uint32_t last_lead,
                   struct report_lead *lead);

/* For the lead's relation. Returns false if the headway is long enough. */
bool lead_headway(const struct situation *situation, const struct relation *relation,
                  const struct report_lead *lead, bool shown, struct threat *out);
