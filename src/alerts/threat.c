#include "alerts/threat_context.h"

static const float EARLY_S = 1;       /* a collision course is noted this long before it is told */
static const float RAISED_S = 0.3F;   /* how much later a collision may be for an alert that is raised */
static const float RAISED_MPS = 0.4F; /* and how far a speed may be past its limit */

float context_horizon_s(const struct threat_context *t)
{
    return (float)(fmax(t->settings->inform_ttc_s, t->settings->warn_ttc_s) + t->settings->lean_extra_s) +
           EARLY_S;
}

int context_level(const struct threat_context *t, float ttc_s, float extra_s)
{
    if (ttc_s <= t->settings->warn_ttc_s + extra_s + (t->shown_level == 2 ? RAISED_S : 0))
        return 2;
    return ttc_s <= t->settings->inform_ttc_s + extra_s + (t->shown_level > 0 ? RAISED_S : 0);
}

bool context_is_coping(const struct threat_context *t, float braking_mps2, float needed_mps2)
{
    return braking_mps2 >= needed_mps2 || (braking_mps2 > 0.5F && braking_mps2 > 0.4F * needed_mps2 &&
                                           needed_mps2 < t->settings->hard_braking_mps2);
}

bool threat_judge(enum pillion_alert_kind kind, const struct situation *situation,
                  const struct report_track *track, const struct relation *relation, int shown_level,
                  struct threat *out)
{
    const struct threat_context context = {situation,
                                           situation->settings,
                                           track,
                                           relation,
                                           shown_level,
                                           shown_level ? (float)situation->settings->exit_margin_m : 0,
                                           shown_level ? RAISED_MPS : 0};
    switch (kind) {
    case PILLION_BLIND_SPOT:
        return judge_blind_spot(&context, out);
    case PILLION_CLOSING:
        return judge_closing(&context, out);
    case PILLION_FORWARD:
        return judge_forward(&context, out);
    case PILLION_REAR:
        return judge_rear(&context, out);
    case PILLION_CROSSING:
        return judge_crossing(&context, out);
    default:
        return false;
    }
}
