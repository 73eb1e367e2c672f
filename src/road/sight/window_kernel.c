#include "road/sight/window.h"

#define HALF_WAY_SHARE 0.67F /* of a bin's firings: owed in one sweep, they move the clarity half way */
#define LEAST_HALF_WAY 3     /* but fewer echoes than this say little */
#define FORGET_S 6           /* an untested bin may have been wiped, or the road may have turned wet */
#define STRIKE_S 6           /* in which one fades. A single strike may be a dark or a moving thing */
#define FADES_FROM 0.8F      /* of the road's range, from where it owes less, down to half at the end */
#define LEAST_CLARITY 1e-6F  /* keeps it a normal float, and so quick */

/* A factor, where a choice would keep the loop from being vectorised. */
static inline float unless(bool condition)
{
    return condition ? (float)0 : (float)1;
}

void KERNEL(judge_ring)(struct window_ring *restrict ring, const struct window_test *test,
                        struct window_beneath *restrict below)
{
    const struct window_test t = *test;
    const float forget = t.span.time_s / (t.span.time_s + FORGET_S), forgive = t.span.time_s / STRIKE_S;
    const float per_sweep = 1 / (float)t.span.sweeps;
    LINED float fired_in[SIGHT_DEGREES], heard_in[SIGHT_DEGREES], own_in[SIGHT_DEGREES],
        fade_in[SIGHT_DEGREES];
    for (int i = 0; i < SIGHT_DEGREES; i++) {
        fired_in[i] = t.fired[i];
        heard_in[i] = t.count[i].heard;
        own_in[i] = t.count[i].own;
    }
    /* The road fades out, so less is owed towards the end of its range. */
    for (int i = 0; i < SIGHT_DEGREES; i++) {
        const float landing_m = t.landing_m[i], sure_m = t.sure_m[i];
        const float fade = min_float(1 - (landing_m / sure_m - FADES_FROM) * (1 / (2 * (1 - FADES_FROM))), 1);
        fade_in[i] = landing_m < min_float(sure_m, t.shadow_m[i]) ? fade : 0;
    }
    for (int i = 0; i < SIGHT_DEGREES; i++) {
        const float fired = fired_in[i], heard = heard_in[i], own = own_in[i], beneath = below->clear[i];
        const float owed = max_float((fired - own) * t.share * fade_in[i], heard);
        const float clarity = ring->clarity[i] + (1 - ring->clarity[i]) * (owed > 0 ? 0 : forget);
        const float half_way = max_float(HALF_WAY_SHARE * fired, LEAST_HALF_WAY) * per_sweep;
        const float judged = max_float((half_way * clarity + heard) / (half_way + owed), LEAST_CLARITY);
        const float unproven_s =
            (ring->unproven_s[i] + t.span.time_s) * unless(3 * heard >= max_float(2 * fired, 1));
        const float unheard_s = (ring->unheard_s[i] + t.span.time_s) * unless(heard + own > 0);
        const float strikes = max_float(ring->strikes[i] - forgive, 0) * unless(heard > 0);
        /* A bin speaks for itself while it answers well, or at all where the road tests it in full. */
        const float spoke_s = fade_in[i] >= 1 ? unheard_s : unproven_s;
        const float clear =
            min_float(min_float(judged, spoke_s < WINDOW_FRESH_S ? 1 : beneath), unless(strikes > 1));
        const float stopped = max_float(2 * own - fired, t.unfired_s[i] - WINDOW_FRESH_S);
        ring->clarity[i] = judged;
        ring->unheard_s[i] = unheard_s;
        ring->unproven_s[i] = unproven_s;
        ring->strikes[i] = strikes;
        ring->clear[i] = stopped > 0 ? 0 : clear;
        below->clear[i] = stopped > 0 ? beneath : clear;
        below->darkening[i] += (owed > 0) & (heard == 0) & (judged > WINDOW_BLIND / 2);
    }
}
