#include "alerts/hysteresis.h"

#include <stddef.h>

#include "base/units.h"

static const int64_t JITTER_NS = 20 * NS_PER_MS;      /* in the length of a sweep */
static const int64_t FIND_AGAIN_NS = 500 * NS_PER_MS; /* for the tracker, once a hidden vehicle can be seen */

static enum pillion_alert_kind family(enum pillion_alert_kind kind)
{
    return kind == PILLION_REAR || kind == PILLION_CROSSING || kind == PILLION_SIDESWIPE ? PILLION_FORWARD
                                                                                         : kind;
}

static int find(const struct hysteresis *hysteresis, enum pillion_alert_kind kind, uint32_t track)
{
    for (int i = 0; i < hysteresis->count; i++)
        if (hysteresis->state[i].alert.track == track &&
            family(hysteresis->state[i].alert.kind) == family(kind))
            return i;
    return -1;
}

const struct report_alert *hysteresis_shown(const struct hysteresis *hysteresis, enum pillion_alert_kind kind,
                                            uint32_t track)
{
    const int i = find(hysteresis, kind, track);
    return i >= 0 && hysteresis->state[i].alert.level > 0 ? &hysteresis->state[i].alert : NULL;
}

/* By level, then by time to collision, then by gap. */
static bool more_urgent(const struct report_alert *a, const struct report_alert *b)
{
    if (a->level != b->level)
        return a->level > b->level;
    if ((a->ttc < 0) != (b->ttc < 0))
        return b->ttc < 0;
    return a->ttc != b->ttc ? a->ttc < b->ttc : a->gap < b->gap;
}

static struct alert_state *admit(struct hysteresis *hysteresis, int64_t t_ns,
                                 const struct report_alert *alert)
{
    struct alert_state *place = hysteresis->state;
    if (hysteresis->count < HYSTERESIS_STATES) {
        place += hysteresis->count++;
    } else {
        for (int i = 1; i < hysteresis->count; i++)
            if (more_urgent(&place->alert, &hysteresis->state[i].alert))
                place = &hysteresis->state[i];
        if (!more_urgent(alert, &place->alert))
            return NULL;
    }
    *place = (struct alert_state){.since_ns = t_ns, .due_ns = {INT64_MIN, INT64_MIN}, .measured_ns = t_ns};
    return place;
}

void hysteresis_note(struct hysteresis *hysteresis, int64_t t_ns, const struct threat *threat)
{
    const int found = find(hysteresis, threat->alert.kind, threat->alert.track);
    struct alert_state *state =
        found >= 0 ? &hysteresis->state[found] : admit(hysteresis, t_ns, &threat->alert);
    if (!state)
        return;
    const int shown_level = state->alert.level;
    if (shown_level > 0 || t_ns - state->since_ns >= nanoseconds(threat->confirm_s) - JITTER_NS)
        for (int level = 1; level <= threat->alert.level; level++)
            state->due_ns[level - 1] = t_ns;
    if (threat->unseen_s >= 0) {
        state->measured_ns = t_ns;
        state->unseen_s = threat->unseen_s;
    }
    state->alert = threat->alert;
    state->alert.level = shown_level;
    state->noted_ns = t_ns;
}

/* The tracker can only guess where a hidden vehicle goes, and in a long bend its guess leaves the blind spot.
 */
static bool is_hidden(const struct alert_state *state, const struct alerts_settings *settings,
                      const struct report *report)
{
    const double unseen_s = seconds(report->t_ns - state->measured_ns);
    const float seen_m =
        state->alert.side == PILLION_LEFT ? report->status.seen_m.left : report->status.seen_m.right;
    return state->alert.level > 0 && unseen_s > 0 && unseen_s < state->unseen_s &&
           seen_m < settings->blind_outer_m;
}

static void insert(const struct report_alert *alert, struct report *report)
{
    int at = report->alert_count;
    if (at == PILLION_MAX_ALERTS)
        report->status.faults |= PILLION_FAULT_BIT(OVERLOAD);
    else
        report->alert_count++;
    for (; at > 0 && more_urgent(alert, &report->alerts[at - 1]); at--)
        if (at < PILLION_MAX_ALERTS)
            report->alerts[at] = report->alerts[at - 1];
    if (at < PILLION_MAX_ALERTS)
        report->alerts[at] = *alert;
}

void hysteresis_publish(struct hysteresis *hysteresis, const struct alerts_settings *settings,
                        struct report *report)
{
    const int64_t oldest_ns = report->t_ns - nanoseconds(settings->hold_s) - JITTER_NS;
    int kept = 0;
    report->alert_count = 0;
    for (int i = 0; i < hysteresis->count; i++) {
        struct alert_state *state = &hysteresis->state[i];
        if (is_hidden(state, settings, report))
            state->due_ns[0] = report->t_ns + FIND_AGAIN_NS;
        state->alert.level = state->due_ns[1] >= oldest_ns ? 2 : state->due_ns[0] >= oldest_ns;
        if (state->alert.level > 0)
            insert(&state->alert, report);
        if (state->alert.level > 0 || state->noted_ns == report->t_ns)
            hysteresis->state[kept++] = *state;
    }
    hysteresis->count = kept;
}
