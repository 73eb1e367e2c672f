/* alerts.h: the alerts stage: what the rider is told. docs/alerts.md has the model. */
#pragma once

#include "alerts/hysteresis.h"
#include "alerts/urgency.h"

struct alerts {
    struct alerts_settings settings;
    struct bike_settings outline;
    struct lattice lattice;
    struct hysteresis hysteresis;
    bool started;
    int64_t t_ns;                        /* of the last report */
    double speed_mps, acceleration_mps2; /* the bike's, then */
    uint32_t lead;
    /* Of each track. Two whose ids share a slot have none. */
    struct history {
        uint32_t id;
        float off_centre_m, wander_mps; /* as in a relation */
        struct recent_chances chances;
    } history[PILLION_MAX_TRACKS];
};

void alerts_init(struct alerts *alerts, const struct alerts_settings *settings,
                 const struct bike_settings *outline);

/* Reads the report's time, status, ego, signals and tracks, and writes its lead, alerts and forecasts, and
 * each track's chance of a collision and grounds for a warning. An invalid report has none of them, and ends
 * all alerts that were raised. */
void alerts_update(struct alerts *alerts, const struct lane *lane, struct report *report);
