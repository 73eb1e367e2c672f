/* transit.h: how long a report was on its way, without asking two clocks to agree.
 *
 * Arrival less sent_s is the offset between the clocks plus the delay. The least that a run has shown stands
 * for the offset alone. docs/feed.md gives the same rule to subscribers that do without this library. */
#pragma once

#include <stdbool.h>

/* A link whose handshake takes longer is late by too much from the first report on, and is not used. */
enum { TRANSIT_HANDSHAKE_MS = 1000 };

struct transit {
    char run[16]; /* as it stands in the JSON */
    double offset_s, latest_s;
};

/* Whether the report would start the measure anew. */
bool transit_is_first(const struct transit *transit, const char *json);

/* Give it every report as it arrives. Returns 0 for one without sent_s. */
double transit_delay_s(struct transit *transit, const char *json, double arrival_s);
