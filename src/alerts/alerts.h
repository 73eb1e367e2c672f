/* alerts.h: the rider's alerts, as states with hysteresis. They follow from successive reports and nothing
 * else. */
#pragma once

#include "alerts/threat.h"
#include "alerts/trend.h"
#include "road/steering.h"

enum { ALERTS_MAX_STATES = 64 };

/* One kind of threat from one track. */
struct alert_state {
    struct report_alert alert; /* level 0 while it is only states */
    int64_t since_ns;          /* when the present unbroken threat began */
    int64_t measured_ns;       /* when it was last a threat while its track was measured */
    int64_t threat_ns;         /* when it was last a threat */
    int64_t due_ns[2];         /* when level 1, and level 2, was last due */
    int64_t
        hidden_until_ns; /* how long a vehicle would stay in the blind spot, from its last measured speed */
    float coped_s;       /* grows while someone brakes enough, and runs down when nobody does */
    float gaining_mps;   /* that speed, smoothed: the last sight of a vehicle is a poor one */
    bool measured;       /* whether this report has its track, and not coasting */
};

/* With the table full, a new threat replaces the least urgent one if it is more urgent. */
struct alerts {
    struct alerts_settings settings;
    struct bike_settings outline;
    bool started;
    int64_t t_ns;
    float dt_s;
    double speed_mps, braking_mps2;
    struct steering steering;
    struct trends trends;
    int count;
    struct alert_state state[ALERTS_MAX_STATES];
};

void alerts_init(struct alerts *alerts, const struct alerts_settings *settings,
                 const struct bike_settings *outline);

/* Reads the report's time, status, ego, path and tracks, and writes its alerts. An invalid report has none,
 * and ends all that were raised. */
void alerts_update(struct alerts *alerts, struct report *report);
