/* The threats beside and behind the bike: blind spot, closing and rear. */
#include "alerts/threat_context.h"

static const float BOX_LAG_M = 0.25F; /* the blind spot is longer by this, since a box's ends are not exact */

static bool is_vehicle(const struct threat_context *t)
{
    const enum pillion_class kind = t->track->object_class;
    return (kind != PILLION_PEDESTRIAN && kind != PILLION_OTHER) || t->r->speed_mps > WALKING_MPS;
}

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

bool judge_blind_spot(const struct threat_context *t, struct threat *out)
{
    const struct report_track *track = t->track;
    const struct alerts_settings *zone = t->settings;
    const float gaining_mps = t->r->along_mps - t->bike->speed_mps;
    if (!is_vehicle(t) || track->vx < 0.5F || track->vx < fabsf(track->vy) ||
        -gaining_mps > zone->blind_passing_mps + t->margin_mps)
        return false;
    const float inner_m = (float)zone->blind_inner_m, outer_m = (float)zone->blind_outer_m + t->margin_m;
    const vec2s centre = {{(float)-zone->blind_rear_m / 2, copysignf((inner_m + outer_m) / 2, track->y)}};
    const vec2s half = {{-centre.x + BOX_LAG_M + t->margin_m, (outer_m - inner_m) / 2}};
    /* A vehicle squarely behind is in neither mirror, though its corners may reach both zones. */
    if (fabsf(track->y) < inner_m / 2 || !overlaps(track, centre, half))
        return false;
    const double flank_m = track->y > 0 ? t->bike->outline->left_m : t->bike->outline->right_m;
    *out = (struct threat){.level = 1,
                           .side = side_of(track->y),
                           .gap_m = max_float(fabsf(track->y) - track->width / 2 - (float)flank_m, 0),
                           .closing_mps = gaining_mps,
                           .ttc_s = -1};
    return true;
}

/* What closing and rear share: a vehicle that gains from behind, and does not brake to match the bike. */
static bool judge_from_behind(const struct threat_context *t, struct threat *out)
{
    const struct relation *r = t->r;
    const float gap_m = -r->along_m - r->half_length_m - (float)t->bike->outline->rear_m;
    const float closing_mps = r->along_mps - max_float(t->bike->speed_mps, 0);
    if (!is_vehicle(t) || gap_m <= (t->shown_level ? 0 : 1) ||
        closing_mps < t->settings->min_closing_mps - t->margin_mps || closing_mps <= 0 ||
        fabsf(r->angle_rad) > 0.5F || fabsf(r->path_turn_rad) > 1.2F)
        return false;
    const float ttc_s = gap_m / closing_mps;
    *out = (struct threat){.level = context_level(t, ttc_s, 0),
                           .gap_m = gap_m,
                           .closing_mps = closing_mps,
                           .ttc_s = ttc_s,
                           .coping = context_is_coping(t, r->braking_mps2, closing_mps / (2 * ttc_s))};
    return ttc_s < context_horizon_s(t);
}

static bool stays_behind(const struct threat_context *t, float ttc_s, float margin_m)
{
    const float half_m = (float)fmax(t->bike->outline->left_m, t->bike->outline->right_m) + margin_m;
    return clearance_m(t->r, 0) < half_m && clearance_m(t->r, min_float(ttc_s, 1.5F)) < half_m;
}

bool judge_rear(const struct threat_context *t, struct threat *out)
{
    return judge_from_behind(t, out) && stays_behind(t, out->ttc_s, t->margin_m);
}

bool judge_closing(const struct threat_context *t, struct threat *out)
{
    if (!judge_from_behind(t, out) || stays_behind(t, out->ttc_s, 0) ||
        clearance_m(t->r, 0) > t->settings->next_lane_m + t->margin_m)
        return false;
    out->side = side_of(t->r->left_m + t->r->left_mps * min_float(out->ttc_s, 1.5F));
    return true;
}
