/* The threats ahead of the bike: forward and crossing. */
#include "alerts/threat_context.h"

enum { STEPS_PER_S = 10 };

static const float CORNERING_MPS = 7;     /* few turn off a road faster */
static const float SWERVING_MPS = 9.5F;   /* and none faster than this */
static const float DOUBTFUL_TTC_S = 1.5F; /* a threat that is likely an error of the path waits until this */
static const float NUDGE_S = 0.8F;        /* in which a rider moves aside by the path's half width */
static const float AIM_S = 1;             /* for which the turn of the moment holds, even in a weave */
static const float BRAKING_LAG_S = 0.3F;  /* by which a braking leader's time to collision is overrated */
static const float UNSETTLED_MPS = 1.5F;  /* a velocity with more doubt than this is still being found */
static const float UNSTEADY_M = 1.5F;     /* a drift that leaves no crossing foreseeable */
static const float GENTLE_MPS2 = 1.5F;    /* an everyday stop */
static const float FULL_LEAN_RAD = 0.35F;

/* How near the centre line a box must come. Given time, a rider slips past the corner of a car without a
 * thought, and does so all along a queue; a person gets more room. */
static float in_the_way_m(const struct threat_context *t, float ttc_s)
{
    const enum pillion_class kind = t->track->object_class;
    const float half_m = (float)t->settings->path_half_width_m,
                slim_m = max_float(0.5F - t->r->half_width_m, 0);
    if (kind == PILLION_PEDESTRIAN || kind == PILLION_TWO_WHEELER)
        return half_m + slim_m + t->margin_m;
    return half_m * (float)clamp(2 - ttc_s / NUDGE_S, 0, 1) + slim_m + t->margin_m;
}

/* A tight turn ends sooner than its arc suggests, so what lies far round it is not yet known to be in the
 * way. */
static bool path_is_sure(const struct threat_context *t, float turn_rad)
{
    return fabsf(turn_rad) < (float)clamp(0.07F * t->bike->speed_mps, 0.4, 1.1) &&
           t->r->along_m - t->r->half_length_m < route_end_m(&t->bike->route);
}

/* A rider who weaves may pass either side of something narrower than the weave, unless it is close and the
 * turn of the moment leads into it. */
static int level_in_weave(const struct threat_context *t, int level, float ttc_s)
{
    const bool narrow = t->r->half_width_m + t->settings->path_half_width_m < t->bike->sway_m;
    const float ahead_m = t->bike->speed_mps * ttc_s, arc_m = t->bike->turn_radps * ttc_s * ahead_m / 2;
    const float room_m = in_the_way_m(t, 0) - (t->shown_level == 2 ? 0 : t->margin_m);
    const bool aimed =
        ttc_s < AIM_S && fabsf(t->track->y + t->track->vy * ttc_s - arc_m) < t->r->half_width_m + room_m;
    return narrow && !aimed ? min_int(level, 1) : level;
}

/* From the bike's front to the near end of the track's box; negative once they are level. */
static float gap_ahead_m(const struct threat_context *t)
{
    return t->r->along_m - t->r->half_length_m - (float)t->bike->outline->front_m;
}

/* An alert is not raised for what the bike is already passing, but lasts until then. */
static bool is_ahead(const struct threat_context *t)
{
    return t->bike->speed_mps >= t->settings->min_speed_mps &&
           gap_ahead_m(t) >= (t->shown_level ? -t->bike->outline->front_m : 0);
}

/* When the bike, at its present speed, reaches a leader that brakes until it stands. Infinite if never. */
static float time_to_reach_s(float gap_m, float speed_mps, float lead_mps, float braking_mps2)
{
    const float closing_mps = speed_mps - lead_mps;
    if (braking_mps2 <= 0 || lead_mps <= 0)
        return closing_mps > 0 ? gap_m / closing_mps : INFINITY;
    const float rolling_s =
        (sqrtf(closing_mps * closing_mps + 2 * braking_mps2 * gap_m) - closing_mps) / braking_mps2;
    return rolling_s < lead_mps / braking_mps2
               ? rolling_s
               : (gap_m + lead_mps * lead_mps / (2 * braking_mps2)) / speed_mps;
}

/* Hard braking is measured late, so it may well be twice what it seems. That matters little once the leader
 * has nearly stopped. */
static float overrated_by_s(const struct threat_context *t, float gap_m, float ttc_s)
{
    const struct relation *r = t->r;
    const float sooner_s =
        ttc_s - time_to_reach_s(gap_m, t->bike->speed_mps, r->along_mps, 2 * r->braking_mps2);
    return (float)clamp(2 * r->braking_mps2 - 5, 0, 1) * min_float(sooner_s, BRAKING_LAG_S);
}

/* The steady braking that just keeps the bike off such a leader. */
static float braking_needed_mps2(float gap_m, float speed_mps, float lead_mps, float braking_mps2)
{
    const float closing_mps = max_float(speed_mps - lead_mps, 0),
                matching_mps2 = closing_mps * closing_mps / (2 * gap_m);
    if (braking_mps2 <= 0 || lead_mps <= 0)
        return matching_mps2;
    if (closing_mps * lead_mps > 2 * gap_m * braking_mps2)
        return braking_mps2 + matching_mps2;
    return speed_mps * speed_mps / (2 * gap_m + lead_mps * lead_mps / braking_mps2);
}

/* Whether the track may seem to be in the way only through an error of the path. */
static bool is_within_doubt(const struct threat_context *t, float ttc_s)
{
    const struct relation *r = t->r;
    /* It is in the way by less than the path, or its box, has just moved. */
    if (in_the_way_m(t, 0) - t->margin_m - clearance_m(r, 0) < r->drift_m)
        return true;
    /* It may be going across, in which case it will have cleared the path. */
    if (r->suspected_mps != 0 &&
        fabsf(r->left_m + r->suspected_mps * ttc_s) - r->half_width_m > in_the_way_m(t, 0))
        return true;
    /* What stands and fades may be a vehicle going across, or roadside that a bending path has swept over. */
    if (!t->track->moving && t->track->coasting &&
        (r->half_width_m > 1.3F || fabsf(r->path_turn_rad) * r->along_m > 3))
        return true;
    /* It is off the centre line, and either moving out, as a leader that turns off does, or beside a path
     * that has begun to bend. */
    const bool leaving = copysignf(r->speed_mps, r->left_m) * sinf(r->angle_rad) > 0.3F;
    if (clearance_m(r, 0) > 0 && (leaving || fabsf(r->path_turn_rad) * r->along_m > 1))
        return true;
    /* A corner that the bike has yet to enter is known only from its roadside. */
    const float bend_per_m = t->bike->curvature_per_m;
    const float unridden_rad = fabsf(r->path_turn_rad) - fabsf(bend_per_m) * r->along_m;
    if (unridden_rad > 0.33F)
        return true;
    /* In a gentler one, or far round a bend, the path is out by more than the width of a post or a person.
     * But a lean shows as little of a car, so what keeps to the very middle of a steady path is believed. */
    const bool centred = fabsf(r->left_m) + r->drift_m < 0.45F && r->along_m < 55;
    if (r->half_width_m < 0.6F &&
        (unridden_rad > 0.2F || (fabsf(r->path_turn_rad) * r->along_m > 16 && !centred)))
        return true;
    /* The bike is turning tightly one way, and the path leads the other. */
    if (fabsf(t->bike->turn_radps) > 0.03F * t->bike->speed_mps &&
        copysignf(1, t->bike->turn_radps) * r->path_turn_rad < -0.15F)
        return true;
    /* Where a bend ends is seen poorly from a lean, and a few metres either way move the path by a lane. */
    const float easing_rad = copysignf(1, bend_per_m) * (bend_per_m * r->along_m - r->path_turn_rad);
    return fabsf(bend_per_m) > 0.012F && easing_rad > 0.15F;
}

/* The highest level that the path can be trusted for. */
static int highest_forward_level(const struct threat_context *t, float ttc_s, float needed_mps2)
{
    const struct relation *r = t->r;
    /* A wall across the way is the far side of a junction, for a rider who comes up to it gently. */
    if (t->track->object_class == PILLION_OTHER && r->half_width_m > 2.7F && needed_mps2 < 2.5F)
        return 0;
    /* Oncoming traffic seems to be in the way wherever a bend is misjudged. */
    if (r->along_mps < -WALKING_MPS)
        return ttc_s <= DOUBTFUL_TTC_S && fabsf(r->path_turn_rad) < 0.2F && !t->track->coasting ? 2 : 0;
    if (t->shown_level == 2 || ttc_s <= AIM_S)
        return 2;
    /* What a bending path only brushes is most often passed, and a nudge clears it if not. */
    if (clearance_m(r, 0) > 0 && fabsf(r->path_turn_rad) * r->along_m > 3)
        return 1;
    return ttc_s > DOUBTFUL_TTC_S && is_within_doubt(t, ttc_s) ? 1 : 2;
}

bool judge_forward(const struct threat_context *t, struct threat *out)
{
    const struct relation *r = t->r;
    const float speed_mps = t->bike->speed_mps, gap_m = max_float(gap_ahead_m(t), 0.01F);
    if (!is_ahead(t) || !path_is_sure(t, r->path_turn_rad))
        return false;
    const float ttc_s = time_to_reach_s(gap_m, speed_mps, r->along_mps, r->braking_mps2);
    /* What cuts in at a slant may well straighten up, or stop, instead of clearing the path. */
    const bool cutting_in = r->left_m * r->left_mps < 0 && r->along_mps > fabsf(r->left_mps);
    if (ttc_s > context_horizon_s(t) ||
        max_float(clearance_m(r, 0), clearance_m(r, cutting_in ? 0 : ttc_s)) > in_the_way_m(t, ttc_s))
        return false;

    const float lean = min_float(fabsf(t->bike->lean_rad) / FULL_LEAN_RAD, 1);
    const float extra_s = max_float(lean * (float)t->settings->lean_extra_s,
                                    cutting_in ? BRAKING_LAG_S : overrated_by_s(t, gap_m, ttc_s));
    const float needed_mps2 = braking_needed_mps2(gap_m, speed_mps, r->along_mps, r->braking_mps2);
    const int level = min_int(context_level(t, ttc_s, extra_s), highest_forward_level(t, ttc_s, needed_mps2));
    *out = (struct threat){.level = level_in_weave(t, level, ttc_s),
                           .gap_m = gap_m,
                           .closing_mps = speed_mps - r->along_mps,
                           .ttc_s = ttc_s,
                           .coping = context_is_coping(t, t->bike->braking_mps2, needed_mps2)};
    return true;
}

/* Runs the track and the bike forward until they meet. Returns the time, or a negative one if they do not. A
 * turn is followed until the track is square to the path, or in line with it. */
static float time_to_meet_s(const struct threat_context *t, float clear_m)
{
    const struct relation *r = t->r;
    const struct bike_settings *outline = t->bike->outline;
    /* A brush with the tail is too fine a prediction to raise an alert on. */
    const float tail_m = t->shown_level ? (float)outline->rear_m : 0;
    const float step_s = 1.0F / STEPS_PER_S, turn_rad = r->turn_radps * step_s, c = cosf(turn_rad),
                s = sinf(turn_rad);
    const float half_length_m = t->track->length / 2, half_width_m = t->track->width / 2;
    const float speed_mps = max_float(sqrtf(r->along_mps * r->along_mps + r->left_mps * r->left_mps), 1e-3F);
    vec2s at = {{r->along_m, r->left_m}}, way = {{r->along_mps / speed_mps, r->left_mps / speed_mps}};

    bool turning = turn_rad != 0;
    for (int step = 1; step <= (int)(context_horizon_s(t) * STEPS_PER_S); step++) {
        const vec2s turned = {{c * way.x - s * way.y, s * way.x + c * way.y}};
        turning = turning && turned.x * way.x > 0 && turned.y * way.y > 0;
        way = turning ? turned : way;
        const float gained_m = (speed_mps * way.x - t->bike->speed_mps) * step_s;
        at = (vec2s){{at.x + gained_m, at.y + speed_mps * way.y * step_s}};
        const float along_m = fabsf(way.x) * half_length_m + fabsf(way.y) * half_width_m;
        const float across_m = fabsf(way.y) * half_length_m + fabsf(way.x) * half_width_m;
        if (fabsf(at.y) < across_m + clear_m && at.x - along_m < outline->front_m &&
            at.x - min_float(gained_m, 0) + along_m > -tail_m)
            return (float)step * step_s;
    }
    return -1;
}

/* Whether a course that meets the bike's has an everyday explanation. */
static bool keeps_to_road(const struct threat_context *t)
{
    const struct relation *r = t->r;
    /* It is round a corner that the bike has begun to take, where the path can only be guessed. */
    const float arc_rad = t->bike->curvature_per_m * copysignf(hypotf(t->track->x, t->track->y), t->track->y);
    if (!path_is_sure(t, r->path_turn_rad) || (arc_rad > 0 && !path_is_sure(t, arc_rad)))
        return true;
    /* Oncoming traffic that has just come into view shows one face, which tells little of where it is
     * heading. */
    if (r->along_mps < -WALKING_MPS && r->speed_sigma_mps > UNSETTLED_MPS &&
        fabsf(r->left_mps) < 3 * r->speed_sigma_mps)
        return true;
    if (r->turn_radps * r->along_mps * r->left_mps > 0 && r->speed_mps < SWERVING_MPS)
        return false; /* it is turning across */
    /* Too fast for a junction, it is turning into line with the road, to pass the other way. */
    if (r->speed_mps > SWERVING_MPS && r->along_mps < 0 && r->turn_radps * r->left_mps > 0)
        return true;
    /* It comes out of a bend that the bike has yet to reach: a corner whose start the path shows, or a
     * gentler one unseen. */
    const float tightening_rad = r->path_turn_rad - t->bike->curvature_per_m * r->along_m;
    if (r->speed_mps > CORNERING_MPS && copysignf(1, r->left_m) * tightening_rad > 0.1F)
        return true;
    if (fabsf(r->left_mps) < -r->along_mps * (r->speed_mps > CORNERING_MPS ? 2 : 0.6F))
        return true;
    /* It is changing lanes, and will straighten up unless it is already near. */
    return fabsf(r->left_mps) < 0.25F * fabsf(r->along_mps) && clearance_m(r, 0) > fabsf(r->left_mps);
}

bool judge_crossing(const struct threat_context *t, struct threat *out)
{
    const struct relation *r = t->r;
    const float speed_mps = t->bike->speed_mps, aside_m = clearance_m(r, 0);
    /* Something that goes the bike's way and is already in its path is a matter for the forward alert. */
    if (!is_ahead(t) || r->left_mps == 0 || (aside_m < 0 && r->along_mps > fabsf(r->left_mps)))
        return false;
    const float ttc_s = time_to_meet_s(t, in_the_way_m(t, 0) + 0.3F);
    if (ttc_s < 0 || (t->shown_level == 0 && keeps_to_road(t)))
        return false;

    const float to_path_m = (aside_m - in_the_way_m(t, 0)) * r->speed_mps / fabsf(r->left_mps);
    const float needed_mps2 = to_path_m > 0 ? r->speed_mps * r->speed_mps / (2 * to_path_m) : INFINITY;
    /* The last of a gentle stop is too slight to measure well. */
    const bool yielding =
        context_is_coping(t, r->braking_mps2, needed_mps2) || (r->slowing && needed_mps2 < GENTLE_MPS2);
    const bool unsteady = r->drift_m > UNSTEADY_M && ttc_s > DOUBTFUL_TTC_S && t->shown_level < 2;
    const int level = min_int(context_level(t, ttc_s - 0.5F / STEPS_PER_S, 0), unsteady ? 1 : 2);
    *out = (struct threat){.level = level_in_weave(t, level, ttc_s),
                           .side = side_of(-r->left_mps),
                           .gap_m = max_float(gap_ahead_m(t), 0),
                           .closing_mps = speed_mps - r->along_mps,
                           .ttc_s = ttc_s,
                           .coping = yielding ||
                                     context_is_coping(t, t->bike->braking_mps2, speed_mps / (2 * ttc_s))};
    return true;
}
