#include "alerts/alerts.h"

#include "alerts/bend.h"
#include "alerts/forecast.h"
#include "alerts/lamps.h"
#include "alerts/lead.h"

static const int64_t LONGEST_GAP_NS = 500 * NS_PER_MS; /* between reports; what was known before is stale */
static const double SMOOTHING_S = 0.15; /* of the bike's acceleration, against noise in speed */
static const double WANDER_S = 0.5;     /* over which a track's sideways speed is averaged */
static const double LEAST_WANDER_MPS = 0.1;

void alerts_init(struct alerts *alerts, const struct alerts_settings *settings,
                 const struct bike_settings *outline)
{
    *alerts = (struct alerts){.settings = *settings, .outline = *outline};
    lattice_init(&alerts->lattice);
}

/* Returns the time since the last report, or 0 after a break. */
static double follow_bike(struct alerts *alerts, const struct report *report)
{
    const int64_t dt_ns = report->t_ns - alerts->t_ns;
    const double dt_s = alerts->started && dt_ns > 0 && dt_ns < LONGEST_GAP_NS ? seconds(dt_ns) : 0;
    if (dt_s > 0) {
        const double now_mps2 =
            clamp((report->ego.speed - alerts->speed_mps) / dt_s, -GRAVITY_MPS2, GRAVITY_MPS2);
        alerts->acceleration_mps2 += (now_mps2 - alerts->acceleration_mps2) * dt_s / (dt_s + SMOOTHING_S);
    } else {
        alerts->acceleration_mps2 = 0;
        alerts->hysteresis.count = 0;
    }
    alerts->started = true;
    alerts->t_ns = report->t_ns;
    alerts->speed_mps = report->ego.speed;
    return dt_s;
}

static struct history *history_of(struct alerts *alerts, const struct report_track *track)
{
    return &alerts->history[track->id % PILLION_MAX_TRACKS];
}

static void recall_drift(const struct history *history, struct relation *relation)
{
    const bool known = history->id == relation->track->id;
    relation->off_centre_m = known ? history->off_centre_m : 0;
    relation->wander_mps = known ? history->wander_mps : USUAL_WANDER_MPS;
}

/* Drivers differ in how steadily they keep a lane, and tracks in how steadily they show it. */
static void follow_drift(struct history *history, struct relation *relation, double dt_s)
{
    if (dt_s == 0 || history->id != relation->track->id)
        *history = (struct history){.id = relation->track->id, .wander_mps = USUAL_WANDER_MPS};
    recall_drift(history, relation);
    const double sideways_mps = relation->velocity_mps.y, was_m2ps2 = square(relation->wander_mps);
    /* A change of lane must not be learnt as wander before it is told from it. */
    const double now_m2ps2 = fmin(square(sideways_mps), 2 * was_m2ps2) + square(LEAST_WANDER_MPS);
    relation->off_centre_m = lane_drift_m(relation->off_centre_m, sideways_mps, dt_s);
    history->off_centre_m = relation->off_centre_m;
    history->wander_mps = (float)sqrt(was_m2ps2 + (now_m2ps2 - was_m2ps2) * dt_s / (dt_s + WANDER_S));
}

static const struct report_alert *shown(const struct alerts *alerts, enum pillion_alert_kind kind,
                                        const struct relation *relation)
{
    return hysteresis_shown(&alerts->hysteresis, kind, relation->track->id);
}

/* Writes the chance of a collision into the track, with the grounds for a warning. */
static void judge_collision(struct alerts *alerts, const struct situation *situation,
                            const struct relation *relation, double dt_s, struct report_track *track)
{
    const struct report_alert *before = shown(alerts, PILLION_FORWARD, relation);
    const struct collision collision = collision_forecast(&alerts->lattice, situation, relation, before);
    struct recent_chances *recent = &history_of(alerts, track)->chances;
    const float odds = urgency_weigh(situation, relation, &collision, recent, track->grounds);
    urgency_remember(recent, &collision, dt_s);
    track->has_grounds = odds > -INFINITY;
    track->collision_probability = collision_chance(&collision);
    struct threat threat = {collision_alert(&collision, situation, relation, odds, level_of(before)),
                            collision_is_sure(&collision) ? 0 : alerts->settings.confirm_s, -1};
    if (threat.alert.level < level_of(before)) { /* too few futures are left to name the kind by */
        threat.alert.kind = before->kind;
        threat.alert.side = before->side;
    }
    if (before || collision.colliding > 0)
        hysteresis_note(&alerts->hysteresis, alerts->t_ns, &threat);
}

/* A lamp warns once the bike signals for that lane or moves into it, unless the vehicle is still far back.
 * Where a bend begins or ends, a move is harder to tell. */
static void note_lamp(struct alerts *alerts, const struct situation *situation,
                      const struct relation *relation, struct threat *lamp)
{
    if (lamp->alert.ttc <= alerts->settings.warn_ttc_s &&
        (lamp_is_signalled(situation, relation) ||
         2 * collision_moving_over(&alerts->lattice, situation, relation) > 1 + situation->winding_mps2 / 2))
        lamp->alert.level = 2;
    lamp->alert.probability = relation->track->collision_probability;
    hysteresis_note(&alerts->hysteresis, alerts->t_ns, lamp);
}

static void judge_tracks(struct alerts *alerts, const struct situation *situation, double dt_s,
                         struct report *report)
{
    struct relation lead = {0};
    struct threat threat;
    for (int i = 0; i < report->track_count; i++) {
        struct relation relation = relate(situation->lane, &report->tracks[i]);
        follow_drift(history_of(alerts, relation.track), &relation, dt_s);
        judge_collision(alerts, situation, &relation, dt_s, &report->tracks[i]);
        if (lamp_blind_spot(situation, &relation, shown(alerts, PILLION_BLIND_SPOT, &relation), &threat))
            note_lamp(alerts, situation, &relation, &threat);
        if (lamp_closing(situation, &relation, shown(alerts, PILLION_CLOSING, &relation), &threat))
            note_lamp(alerts, situation, &relation, &threat);
        lead_consider(situation, &relation, alerts->lead, &report->lead);
        if (report->lead.track == relation.track->id)
            lead = relation;
    }
    alerts->lead = report->lead.track;
    if (lead.track &&
        lead_headway(situation, &lead, &report->lead, shown(alerts, PILLION_HEADWAY, &lead), &threat))
        hysteresis_note(&alerts->hysteresis, alerts->t_ns, &threat);
}

static bool has_forecast(const struct report *report, uint32_t id)
{
    for (int i = 0; i < report->forecast_count; i++)
        if (report->forecasts[i].track == id)
            return true;
    return false;
}

static void forecast_alerted(struct alerts *alerts, const struct situation *situation, struct report *report)
{
    for (int i = 0; i < report->alert_count && report->forecast_count < REPORT_MAX_FORECASTS; i++)
        for (const struct report_track *t = report->tracks; t < report->tracks + report->track_count; t++) {
            if (t->id != report->alerts[i].track || has_forecast(report, t->id))
                continue;
            struct relation relation = relate(situation->lane, t);
            recall_drift(history_of(alerts, t), &relation);
            report->forecasts[report->forecast_count++] = forecast_of(&alerts->lattice, situation, &relation);
        }
}

/* Hazard lights announce no move. */
static enum pillion_side indicated_side(enum report_indicator indicator)
{
    if (indicator == INDICATOR_LEFT)
        return PILLION_LEFT;
    return indicator == INDICATOR_RIGHT ? PILLION_RIGHT : PILLION_NO_SIDE;
}

void alerts_update(struct alerts *alerts, const struct lane *lane, struct report *report)
{
    report->alert_count = report->forecast_count = 0;
    report->lead = (struct report_lead){0};
    if (!report->status.valid || !alerts->settings.enabled) {
        alerts->started = false;
        return;
    }
    const double dt_s = follow_bike(alerts, report);
    struct situation situation = {.settings = &alerts->settings,
                                  .outline = &alerts->outline,
                                  .lane = lane,
                                  .indicated = indicated_side(report->signals.indicator),
                                  .brake_on = report->signals.brake};
    situate(&situation, &report->ego, (float)alerts->acceleration_mps2);
    judge_tracks(alerts, &situation, dt_s, report);
    struct threat bend;
    if (bend_threat(&situation, hysteresis_shown(&alerts->hysteresis, PILLION_BEND, 0), &bend))
        hysteresis_note(&alerts->hysteresis, alerts->t_ns, &bend);
    hysteresis_publish(&alerts->hysteresis, &alerts->settings, report);
    forecast_alerted(alerts, &situation, report);
}
