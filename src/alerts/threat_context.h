/* threat_context.h: what the judgements of the five kinds of threat share. Each judge returns false if there
 * is no threat. */
#pragma once

#include "alerts/threat.h"
#include "base/units.h"

#define WALKING_MPS 3.0F

struct threat_context {
    const struct situation *bike;
    const struct alerts_settings *settings;
    const struct report_track *track;
    const struct relation *r;
    int shown_level;
    float margin_m, margin_mps; /* by which limits are wider while an alert shows */
};

bool judge_blind_spot(const struct threat_context *t, struct threat *out);
bool judge_closing(const struct threat_context *t, struct threat *out);
bool judge_rear(const struct threat_context *t, struct threat *out);
bool judge_forward(const struct threat_context *t, struct threat *out);
bool judge_crossing(const struct threat_context *t, struct threat *out);

/* How far ahead a collision is looked for. */
float context_horizon_s(const struct threat_context *t);
/* The level due at a time to collision, with the limits made earlier by extra_s. */
int context_level(const struct threat_context *t, float ttc_s, float extra_s);
/* Whoever brakes nearly half as hard as is needed has seen the danger and will brake harder, unless that is
 * too hard. */
bool context_is_coping(const struct threat_context *t, float braking_mps2, float needed_mps2);

static inline enum pillion_side side_of(float left_m)
{
    return left_m > 0 ? PILLION_LEFT : PILLION_RIGHT;
}

/* How far the track's box is from the path's centre line after a time; negative if it covers it. */
static inline float clearance_m(const struct relation *r, float after_s)
{
    return fabsf(r->left_m + r->left_mps * after_s) - r->half_width_m;
}
