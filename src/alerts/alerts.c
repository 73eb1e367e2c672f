#include "alerts/alerts.h"

#include <stddef.h>

static const double LONGEST_GAP_S = 0.5;       /* between reports, beyond which what was known is stale */
static const double JITTER_S = 0.02;           /* in the length of a sweep */
static const float COPED_S[2] = {0.25F, 0.8F}; /* braking earns trust beyond the first, up to the second */
static const double BRIEF_COAST_S = 0.35;
static const double FIND_AGAIN_S = 0.5; /* for the tracker, once a hidden vehicle can be seen */
static const double TIGHT_PER_M = 0.022, TIGHT_CONFIRM_S = 0.3;

void alerts_init(struct alerts *alerts, const struct alerts_settings *settings,
                 const struct bike_settings *outline)
{
    *alerts = (struct alerts){.settings = *settings, .outline = *outline};
}

static struct course follow_bike(struct alerts *alerts, const struct report *report)
{
    const double dt_s = seconds(report->t_ns - alerts->t_ns);
    const bool unbroken = alerts->started && dt_s > 0 && dt_s < LONGEST_GAP_S;
    if (unbroken) {
        const double braking_mps2 = clamp((alerts->speed_mps - report->ego.speed) / dt_s, -12, 12);
        alerts->braking_mps2 += (braking_mps2 - alerts->braking_mps2) * dt_s / (dt_s + 0.2);
    } else {
        alerts->braking_mps2 = 0;
        alerts->steering = (struct steering){0};
        alerts->count = 0;
    }
    alerts->started = true;
    alerts->dt_s = unbroken ? (float)dt_s : 0;
    alerts->t_ns = report->t_ns;
    alerts->speed_mps = report->ego.speed;
    return steering_update(&alerts->steering, &report->ego, unbroken ? dt_s : 0);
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

static struct alert_state *find(struct alerts *alerts, uint32_t track, enum pillion_alert_kind kind)
{
    for (int i = 0; i < alerts->count; i++)
        if (alerts->state[i].alert.track == track && alerts->state[i].alert.kind == kind)
            return &alerts->state[i];
    return NULL;
}

static struct alert_state *admit(struct alerts *alerts, const struct report_alert *alert)
{
    struct alert_state *place = alerts->state;
    if (alerts->count < ALERTS_MAX_STATES) {
        place += alerts->count++;
    } else {
        for (int i = 1; i < alerts->count; i++)
            if (more_urgent(&place->alert, &alerts->state[i].alert))
                place = &alerts->state[i];
        if (!more_urgent(alert, &place->alert))
            return NULL;
    }
    const int64_t never_ns = alerts->t_ns - 100 * NS_PER_S;
    *place = (struct alert_state){
        .since_ns = alerts->t_ns, .measured_ns = never_ns, .due_ns = {never_ns, never_ns}};
    return place;
}

/* How long the vehicle needs to leave the blind spot. Half a metre a second of the speed is put down to
 * error. */
static double time_in_blind_spot_s(const struct alerts *alerts, const struct report_track *track,
                                   float gaining_mps)
{
    const double way_m =
        track->length / 2 + (gaining_mps > 0 ? -track->x : track->x + alerts->settings.blind_rear_m);
    return fmin(fmax(way_m, 0) / fmax(fabsf(gaining_mps) - 0.5, 1e-3), alerts->settings.hidden_hold_s);
}

static void note(struct alerts *alerts, const struct situation *situation, struct alert_state *state,
                 const struct report_track *track, struct report_alert due)
{
    const int64_t now_ns = alerts->t_ns;
    /* In a tight turn the path sweeps over things that the bike never reaches. */
    const bool swept = (due.kind == PILLION_FORWARD || due.kind == PILLION_CROSSING) &&
                       fabsf(situation->curvature_per_m) > TIGHT_PER_M;
    const bool confirmed = seconds(now_ns - state->since_ns) >=
                           alerts->settings.confirm_s + (swept ? TIGHT_CONFIRM_S : 0) - JITTER_S;
    state->measured_ns = track->coasting ? state->measured_ns : now_ns;
    /* A coasting track carries its alert on, and lights the lamp that the rider would otherwise lack, but
     * starts nothing else. */
    const bool founded = state->alert.level > 0 || due.kind == PILLION_BLIND_SPOT ||
                         seconds(now_ns - state->measured_ns) < BRIEF_COAST_S;
    for (int level = 1; level <= due.level && founded && (confirmed || state->alert.level >= level); level++)
        state->due_ns[level - 1] = now_ns;
    if (due.kind == PILLION_BLIND_SPOT && !track->coasting) {
        state->gaining_mps +=
            (due.closing_speed - state->gaining_mps) * (state->since_ns == now_ns ? 1 : 0.15F);
        state->hidden_until_ns =
            now_ns + nanoseconds(time_in_blind_spot_s(alerts, track, state->gaining_mps));
    }
    due.level = state->alert.level;
    state->alert = due;
    state->threat_ns = now_ns;
}

/* A driver who has been braking for a while has not let go because one reading says so. state may be NULL. */
static bool is_coping(const struct alerts *alerts, struct alert_state *state, bool coping_now,
                      const struct relation *r)
{
    if (!state)
        return coping_now;
    /* The trust runs out slowly while they still slow a little, and at once if they speed up. Ahead, it is
     * the rider's. */
    const float fading = state->alert.kind == PILLION_FORWARD ? 1
                         : r->slowing                         ? 0.3F
                         : r->braking_mps2 < 0                ? 6
                                                              : 1;
    state->coped_s = (float)clamp(state->coped_s + alerts->dt_s * (coping_now ? 1 : -fading), 0, COPED_S[1]);
    return coping_now || state->coped_s > COPED_S[0];
}

static void judge_track(struct alerts *alerts, const struct situation *situation,
                        const struct report_track *track)
{
    struct relation relation = relate(situation, track);
    relation.drift_m = trends_drift_m(&alerts->trends, track->id, relation.left_m,
                                      relation.speed_mps * sinf(relation.angle_rad));
    for (enum pillion_alert_kind kind = PILLION_BLIND_SPOT; kind <= PILLION_CROSSING; kind++) {
        struct alert_state *state = find(alerts, track->id, kind);
        struct threat threat;
        if (threat_judge(kind, situation, track, &relation, state ? state->alert.level : 0, &threat)) {
            threat.level = is_coping(alerts, state, threat.coping, &relation) ? 0 : threat.level;
            const struct report_alert due = {kind,
                                             threat.side,
                                             threat.level,
                                             track->id,
                                             threat.gap_m,
                                             atan2f(track->y, track->x),
                                             threat.closing_mps,
                                             threat.ttc_s,
                                             -1};
            state = state ? state : admit(alerts, &due);
            if (state)
                note(alerts, situation, state, track, due);
        }
        if (state)
            state->measured = !track->coasting;
    }
}

/* The tracker can only guess where a hidden vehicle goes, and in a long bend its guess leaves the blind spot.
 */
static bool is_hidden(const struct alerts *alerts, const struct alert_state *state,
                      const struct report_status *status)
{
    const float seen_m = state->alert.side == PILLION_LEFT ? status->seen_m.left : status->seen_m.right;
    return state->alert.level > 0 && !state->measured && alerts->t_ns < state->hidden_until_ns &&
           seen_m < alerts->settings.blind_outer_m;
}

/* Sets the level from what has been due lately. Returns whether the state is still needed. */
static bool settle(const struct alerts *alerts, struct alert_state *state, const struct report_status *status)
{
    const int64_t now_ns = alerts->t_ns, oldest_ns = now_ns - nanoseconds(alerts->settings.hold_s + JITTER_S);
    if (is_hidden(alerts, state, status))
        state->due_ns[0] = now_ns + nanoseconds(FIND_AGAIN_S);
    state->alert.level = state->due_ns[1] >= oldest_ns ? 2 : state->due_ns[0] >= oldest_ns;
    state->measured = false;
    return state->alert.level > 0 || state->threat_ns == now_ns;
}

static void publish(const struct report_alert *alert, struct report *report)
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

void alerts_update(struct alerts *alerts, struct report *report)
{
    report->alert_count = 0;
    if (!report->status.valid || !alerts->settings.enabled) {
        alerts->started = false;
        return;
    }
    const struct course course = follow_bike(alerts, report);
    struct situation situation = {.settings = &alerts->settings,
                                  .outline = &alerts->outline,
                                  .speed_mps = (float)report->ego.speed,
                                  .braking_mps2 = (float)alerts->braking_mps2,
                                  .lean_rad = (float)report->ego.roll,
                                  .turn_radps = (float)report->ego.yaw_rate,
                                  .curvature_per_m = (float)course.curvature_per_m,
                                  .sway_m = (float)course.sway_m};
    route_from_line(&situation.route, &report->path);
    for (int i = 0; i < report->track_count; i++) {
        const struct report_track track =
            trends_apply(&alerts->trends, &report->tracks[i], report->t_ns, report->ego.yaw);
        judge_track(alerts, &situation, &track);
    }

    int kept = 0;
    for (int i = 0; i < alerts->count; i++) {
        struct alert_state *state = &alerts->state[i];
        if (!settle(alerts, state, &report->status))
            continue;
        if (state->alert.level > 0)
            publish(&state->alert, report);
        alerts->state[kept++] = *state;
    }
    alerts->count = kept;
}
