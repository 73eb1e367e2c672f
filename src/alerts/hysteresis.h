/* hysteresis.h: turns what is due in each report into alerts that do not flicker.
 *
 * An alert is raised once its threat has lasted a while, and outlasts it. It is known by its kind and its
 * track, which is 0 for one that has none. The four kinds of collision are one alert, whose kind may change.
 */
#pragma once

#include "base/report.h"
#include "config/alert_settings.h"

enum { HYSTERESIS_STATES = 64 };

/* What one report has to say of one alert. */
struct threat {
    struct report_alert alert; /* at the level that is due; 0 only starts the time to confirm it */
    double confirm_s;          /* how long the threat must have lasted */
    /* For a lamp: how long it would stay true if its vehicle were lost from view now. It is held for that
     * long while the vehicle's side cannot be seen. Negative when this report has no fresh measurement of it.
     */
    double unseen_s;
};

struct alert_state {
    struct report_alert alert;  /* at the level that shows */
    int64_t since_ns, noted_ns; /* when the present unbroken threat was first and last noted */
    int64_t due_ns[2];          /* when level 1, and level 2, was last due */
    int64_t measured_ns;        /* when unseen_s was last given */
    double unseen_s;
};

/* Starts zeroed. With the table full, a new threat replaces the least urgent one if it is more urgent. */
struct hysteresis {
    int count;
    struct alert_state state[HYSTERESIS_STATES];
};

/* The alert as the last report showed it, or NULL if it did not. */
const struct report_alert *hysteresis_shown(const struct hysteresis *hysteresis, enum pillion_alert_kind kind,
                                            uint32_t track);

static inline int level_of(const struct report_alert *shown)
{
    return shown ? shown->level : 0;
}

void hysteresis_note(struct hysteresis *hysteresis, int64_t t_ns, const struct threat *threat);

/* Ends a report, after its threats are noted: writes its alerts, the most urgent first, and raises `overload`
 * if some do not fit. */
void hysteresis_publish(struct hysteresis *hysteresis, const struct alerts_settings *settings,
                        struct report *report);
