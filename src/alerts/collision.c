#include "alerts/collision.h"

#include "alerts/contact.h"

/* If none of this many futures collides, the chance is too small to be worth the others. */
enum { SCOUTS = 16 };
enum { KIND_HABIT = 16 }; /* how much better another kind must fit, to replace the one shown */
enum { KINDS = PILLION_LAST_ALERT_KIND + 1 };

static const float PROBABILITY_S = 3; /* the feed's definition */
static const float FULL_LEAN_DEG = 20;

/* From tools/alerts: the chance at which an alert informs, and the share of it that keeps it; the chance past
 * avoiding that counts as sure; and the log-odds that keep a warning. */
static const float INFORM_CHANCE = 0.8F, KEPT_SHARE = 0.6F, SURE_CHANCE = 0.9F, KEPT_ODDS = -2;

/* The fit gives even odds where 4% of the judge's twins would draw a warning. Ordinary riding is far commoner
 * than they are, so a warning asks for a little more. */
static const float WARN_ODDS = 0.5F;

/* The futures allow for more error than there mostly is. On the judge's rides, the odds of a collision are
 * this many times those of their share. */
static const float TIMIDITY = 2.5F;

/* What everyday driving mends. Drivers stop at up to 3 m/s2, and a tenth is added for error. */
static const float EVERYDAY_MPS2 = 3.3F;
static const float GENTLE_MPS2 = 1;    /* less braking is easing off */
static const float INTENT_MPS2 = 0.7F; /* less speeding up or turning is rolling on */
static const float REACTION_S = 1.2F;  /* a rider's, from a warning to the brake */
static const float SIDESTEP_S = 2;     /* a walker has halted by then */
static const float SMALLEST_VEHICLE_M = 1.7F;

/* The steady braking that avoids the contact, beyond what is being done, if it starts after a delay. */
static float braking_needed_mps2(const struct contact *contact, float delay_s)
{
    const float room_m = contact->t_s > delay_s ? contact->closed_m * (1 - delay_s / contact->t_s) : 0;
    return room_m > 0 ? contact->closing_mps * contact->closing_mps / (2 * room_m) : INFINITY;
}

/* A rider who is braking has seen it, and will brake harder. Otherwise there must be time to look up,
 * unless a hand is on the brake already. The switch earns no more trust than that, since it may be stuck. */
static bool rider_copes(const struct situation *situation, const struct future *future,
                        const struct contact *contact)
{
    const float braking_mps2 = -future->bike.acceleration_mps2;
    return braking_mps2 > GENTLE_MPS2
               ? braking_mps2 + braking_needed_mps2(contact, 0) < EVERYDAY_MPS2
               : braking_needed_mps2(contact, situation->brake_on ? 0 : REACTION_S) < GENTLE_MPS2;
}

/* Given time, a rider slips past the corner of a car without a thought, and does so all along a queue. */
static bool is_a_brush(const struct report_track *track, const struct future *future,
                       const struct contact *contact)
{
    return future->other.manoeuvre == KEEPS_LANE && contact->t_s > REACTION_S &&
           contact->overlap_m < track->width / 12 * min_float(contact->t_s - REACTION_S, 1);
}

/* A rider who is moving over or weaving is looking for a line, and will miss what a small turn can miss. What
 * stands ahead has been seen; what moves may surprise, and takes time to react to. */
static bool rider_steers_clear(const struct situation *situation, const struct report_track *track,
                               const struct future *future, const struct contact *contact)
{
    const struct other_future *other = &future->other;
    const bool ahead = other->at_m.x > track->length / 2 + 2 * situation->outline->front_m;
    const bool in_line =
        other->manoeuvre == KEEPS_LANE || (!is_vehicle(track) && 2 * fabsf(other->way.y) < 1);
    const bool oncoming = is_vehicle(track) && other->way.x * other->speed_mps < -1;
    if (!ahead || !in_line || oncoming)
        return false;
    if (future->bike.changes_lane)
        return fabsf(other->at_m.y) > track->width && (!track->moving || contact->t_s > REACTION_S);
    return situation->lane->sway_m > track->width && contact->t_s > REACTION_S;
}

/* Who merely rolls on towards the bike's path may yet stop short of it. Who speeds up, or turns towards it,
 * has decided not to. */
static bool other_gives_way(const struct report_track *track, const struct other_future *other,
                            const struct contact *contact)
{
    if (contact->approach_m <= 0)
        return false;
    if (track->object_class == PILLION_PEDESTRIAN || track->length < SMALLEST_VEHICLE_M)
        return contact->t_s > SIDESTEP_S;
    const float speed2 = other->speed_mps * other->speed_mps;
    const float turning_in_mps2 = speed2 * other->curvature_per_m * copysignf(1, other->way.x * other->way.y);
    return contact->t_s > REACTION_S && max_float(other->acceleration_mps2, turning_in_mps2) < INTENT_MPS2 &&
           speed2 < 2 * EVERYDAY_MPS2 * contact->approach_m;
}

/* Whether everyday driving, by either of the two, would still avoid the contact. */
static bool is_mendable(const struct situation *situation, const struct report_track *track,
                        const struct future *future, const struct contact *contact,
                        enum pillion_alert_kind kind)
{
    if ((kind == PILLION_FORWARD || kind == PILLION_REAR) && !future->bike.changes_lane &&
        contact->closing_mps < situation->settings->min_closing_mps)
        return true; /* a nudge in a queue */
    if (rider_steers_clear(situation, track, future, contact))
        return true;
    switch (kind) {
    case PILLION_REAR:
        return contact->t_s > REACTION_S &&
               braking_needed_mps2(contact, 0) - future->other.acceleration_mps2 < EVERYDAY_MPS2;
    case PILLION_SIDESWIPE:
        return false; /* whoever moves over has not seen the other */
    case PILLION_CROSSING:
        return other_gives_way(track, &future->other, contact) ||
               (contact->face == FACE_FRONT && rider_copes(situation, future, contact));
    default:
        return future->other.way.x * future->other.speed_mps > -1 &&
               (rider_copes(situation, future, contact) || is_a_brush(track, future, contact));
    }
}

static enum pillion_alert_kind kind_of(const struct future *future, const struct contact *contact)
{
    if (future->other.manoeuvre == GOES_ITS_WAY && 2 * fabsf(contact->way.y) > 1)
        return PILLION_CROSSING;
    if (contact->face == FACE_FLANK && future->other.way.x * future->other.speed_mps > 1)
        return PILLION_SIDESWIPE;
    return contact->face == FACE_REAR ? PILLION_REAR : PILLION_FORWARD;
}

static enum pillion_alert_kind likeliest(const float *weight_of_kind)
{
    enum pillion_alert_kind best = PILLION_FORWARD;
    for (enum pillion_alert_kind kind = 0; kind <= PILLION_LAST_ALERT_KIND; kind++)
        best = weight_of_kind[kind] > weight_of_kind[best] ? kind : best;
    return best;
}

struct collision collision_forecast(const struct lattice *lattice, const struct situation *situation,
                                    const struct relation *relation, const struct report_alert *shown)
{
    const struct alerts_settings *settings = situation->settings;
    /* A leaning bike must be stood up before it can brake. */
    const float lean_s =
        (float)settings->lean_extra_s * min_float(fabsf(situation->lean_rad) / glm_rad(FULL_LEAN_DEG), 1);
    const float horizon_s =
        max_float((float)fmax(settings->inform_ttc_s, settings->warn_ttc_s) + lean_s, PROBABILITY_S);
    struct collision sum = {0};
    float total = 0, colliding = 0, weight_of_kind[KINDS] = {0};
    for (int i = 0; i < (colliding > 0 || shown ? FUTURES : SCOUTS); i++) {
        const struct future future = future_draw(situation, relation, &lattice->point[i]);
        struct contact contact;
        total += future.weight;
        if (!contact_find(situation, relation, &future, horizon_s, &contact))
            continue;
        /* An overlap that no warning led up to is an error of the box, since the bike is still riding. */
        if (contact.t_s == 0 && !(shown && shown->level == 2))
            continue;
        const enum pillion_alert_kind kind = kind_of(&future, &contact);
        const float left_s = contact.t_s - (kind == PILLION_FORWARD ? lean_s : 0);
        colliding += future.weight;
        weight_of_kind[kind] += future.weight * (shown && shown->kind == kind ? KIND_HABIT : 1);
        sum.ttc_s += future.weight * contact.t_s;
        sum.probability += contact.t_s <= PROBABILITY_S ? future.weight : 0;
        sum.foreseen += left_s <= settings->inform_ttc_s ? future.weight : 0;
        if (left_s <= settings->warn_ttc_s &&
            !is_mendable(situation, relation->track, &future, &contact, kind)) {
            sum.critical += future.weight;
            sum.by_manoeuvre += future.other.manoeuvre == KEEPS_LANE ? 0 : future.weight;
        }
    }
    const float scale = relation->track->confidence / total;
    return (struct collision){.colliding = colliding * scale,
                              .probability = sum.probability * scale,
                              .foreseen = sum.foreseen * scale,
                              .critical = sum.critical * scale,
                              .by_manoeuvre = sum.by_manoeuvre * scale,
                              .ttc_s = colliding > 0 ? sum.ttc_s / colliding : -1,
                              .mean_weight = total / FUTURES,
                              .kind = likeliest(weight_of_kind)};
}

float collision_chance(const struct collision *collision)
{
    return TIMIDITY * collision->probability / (1 + (TIMIDITY - 1) * collision->probability);
}

bool collision_is_sure(const struct collision *collision)
{
    return collision->critical >= SURE_CHANCE;
}

struct report_alert collision_alert(const struct collision *collision, const struct situation *situation,
                                    const struct relation *r, float odds, int shown_level)
{
    struct report_alert alert = alert_about(r->track, collision->kind);
    const float gaining_mps = r->velocity_mps.x - situation->velocity_mps.x;
    alert.probability = collision_chance(collision);
    alert.ttc = collision->ttc_s;
    /* A mover that coasts is carried on by its last sighting, which was mostly a poor one. Its grounds may
     * keep a warning, but only certainty raises one. */
    const bool raised = r->track->coasting && r->track->moving ? odds == INFINITY : odds > WARN_ODDS;
    /* A warning is not taken back while the collision is likely. */
    if (raised || (shown_level == 2 && (odds > KEPT_ODDS || 2 * collision->probability > 1)))
        alert.level = 2;
    else
        alert.level = collision->foreseen >= INFORM_CHANCE * (shown_level > 0 ? KEPT_SHARE : 1);

    if (alert.kind == PILLION_SIDESWIPE) {
        alert.side = side_of(r->at_m.y);
        alert.gap = gap_aside_m(situation, r);
        alert.closing_speed = copysignf(1, r->at_m.y) * (situation->velocity_mps.y - r->velocity_mps.y);
    } else if (alert.kind == PILLION_REAR) {
        alert.gap = gap_behind_m(situation, r);
        alert.closing_speed = gaining_mps;
    } else {
        alert.gap = gap_ahead_m(situation, r);
        alert.closing_speed = -gaining_mps;
    }
    if (alert.kind == PILLION_CROSSING)
        alert.side = side_of(clearance_m(r) > 0 ? r->at_m.y : -r->velocity_mps.y);
    alert.gap = max_float(alert.gap, 0);
    return alert;
}

float collision_moving_over(const struct lattice *lattice, const struct situation *situation,
                            const struct relation *relation)
{
    float total = 0, moving = 0;
    for (int i = 0; i < FUTURES; i++) {
        const struct future future = future_draw(situation, relation, &lattice->point[i]);
        total += future.weight;
        if (future.bike.changes_lane && future.bike.line_m * future.other.at_m.y > 0 &&
            fabsf(future.other.at_m.y) - fabsf(future.bike.line_m) < LANE_WIDTH_M / 2)
            moving += future.weight;
    }
    return moving / total;
}
