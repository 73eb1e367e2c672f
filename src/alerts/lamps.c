#include "alerts/lamps.h"

static const float BOX_ERROR_M = 0.25F;    /* of a box's ends; the blind spot is longer by this */
static const float SPEED_ERROR_MPS = 0.5F; /* of a vehicle's speed relative to the bike's */

/* Whether the track's box overlaps a rectangle of the bike frame: no side of either separates them. */
static bool overlaps(const struct report_track *track, vec2s centre, vec2s half)
{
    const float c = cosf(track->heading), s = sinf(track->heading), ac = fabsf(c), as = fabsf(s);
    const float dx = track->x - centre.x, dy = track->y - centre.y, l = track->length / 2,
                w = track->width / 2;
    return fabsf(dx) <= half.x + ac * l + as * w && fabsf(dy) <= half.y + as * l + ac * w &&
           fabsf(dx * c + dy * s) <= l + ac * half.x + as * half.y &&
           fabsf(dy * c - dx * s) <= w + as * half.x + ac * half.y;
}

/* How long the vehicle may need to leave the blind spot. The last sight of one is a poor one, so its speed is
 * doubted twice over. */
static double time_in_blind_spot_s(const struct alerts_settings *settings, const struct relation *r,
                                   float gaining_mps)
{
    const struct report_track *track = r->track;
    const double way_m =
        track->length / 2 + (gaining_mps > 0 ? -track->x : track->x + settings->blind_rear_m);
    const float leaving_mps = fabsf(gaining_mps) - SPEED_ERROR_MPS - 2 * r->velocity_sigma_mps.x;
    return leaving_mps > 0 ? clamp(way_m / leaving_mps, 0, settings->hidden_hold_s) : settings->hidden_hold_s;
}

bool lamp_blind_spot(const struct situation *situation, const struct relation *r, bool shown,
                     struct threat *out)
{
    const struct report_track *track = r->track;
    const struct alerts_settings *zone = situation->settings;
    const float gaining_mps = r->velocity_mps.x - situation->velocity_mps.x;
    if (!is_vehicle(track) || track->vx < max_float(SPEED_ERROR_MPS, fabsf(track->vy)) ||
        -gaining_mps > zone->blind_passing_mps + (shown ? SPEED_ERROR_MPS : 0))
        return false;
    const float margin_m = shown ? (float)zone->exit_margin_m : 0;
    const float inner_m = (float)zone->blind_inner_m, outer_m = (float)zone->blind_outer_m + margin_m;
    const vec2s centre = {{(float)-zone->blind_rear_m / 2, copysignf((inner_m + outer_m) / 2, track->y)}};
    const vec2s half = {{-centre.x + BOX_ERROR_M + margin_m, (outer_m - inner_m) / 2}};
    /* A vehicle squarely behind is in neither mirror, though its corners may reach both zones. */
    if (fabsf(track->y) < inner_m / 2 || !overlaps(track, centre, half))
        return false;
    *out = (struct threat){alert_about(track, PILLION_BLIND_SPOT), zone->confirm_s,
                           track->coasting ? -1 : time_in_blind_spot_s(zone, r, gaining_mps)};
    out->alert.level = 1;
    out->alert.side = side_of(track->y);
    out->alert.gap = max_float(gap_aside_m(situation, r), 0);
    out->alert.closing_speed = gaining_mps;
    return true;
}

bool lamp_closing(const struct situation *situation, const struct relation *r, bool shown, struct threat *out)
{
    const struct alerts_settings *settings = situation->settings;
    const float gap_m = gap_behind_m(situation, r), margin_m = shown ? (float)settings->exit_margin_m : 0;
    const float closing_mps = r->velocity_mps.x - max_float(situation->velocity_mps.x, 0);
    const float eased_mps = closing_mps + (shown ? SPEED_ERROR_MPS : 0);
    if (!is_vehicle(r->track) || gap_m <= 0 || closing_mps <= 0 || eased_mps < settings->min_closing_mps ||
        gap_m > eased_mps * settings->inform_ttc_s || r->velocity_mps.x < 2 * fabsf(r->velocity_mps.y) ||
        gap_aside_m(situation, r) < -margin_m || clearance_m(r) > settings->next_lane_m + margin_m)
        return false;
    *out = (struct threat){alert_about(r->track, PILLION_CLOSING), settings->confirm_s, -1};
    out->alert.level = 1;
    out->alert.side = side_of(r->at_m.y);
    out->alert.gap = gap_m;
    out->alert.closing_speed = closing_mps;
    out->alert.ttc = gap_m / closing_mps;
    return true;
}

bool lamp_is_signalled(const struct situation *situation, const struct relation *r)
{
    /* An indicator stays on into the new lane, and says nothing of the one beyond. */
    const float come_m = max_float(copysignf(1, r->at_m.y) * situation->lane->off_centre_m, 0);
    return situation->indicated == side_of(r->at_m.y) &&
           fabsf(r->at_m.y) + come_m < LANE_WIDTH_M + LANE_WIDTH_M / 2;
}
