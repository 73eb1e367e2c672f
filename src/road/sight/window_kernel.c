#include "road/sight/window.h"

#define HALF_WAY_SHARE 0.67F /* of a bin's firings: owed in one sweep, they move the clarity half way */
#define LEAST_HALF_WAY 3.0F  /* but fewer echoes than this say little */
#define FORGET_S 6.0F        /* an untested bin may have been wiped, or the road may have turned wet */
#define STRIKE_S 6.0F        /* in which one fades. A single strike may be a dark or a moving thing */
#define FRESH_S 0.25F

void KERNEL(judge_ring)(struct window_ring *restrict ring, const struct window_test *test,
                        float *restrict below)
{
    const struct window_test t = *test;
    const float forget = t.dt_s / (t.dt_s + FORGET_S), forgive = t.dt_s / STRIKE_S;
    float fired_in[SIGHT_DEGREES], heard_in[SIGHT_DEGREES], own_in[SIGHT_DEGREES], fade_in[SIGHT_DEGREES];
    for (int i = 0; i < SIGHT_DEGREES; i++) {
        fired_in[i] = t.fired[i];
        heard_in[i] = t.count[i].heard;
        own_in[i] = t.count[i].own;
    }
    /* The road fades out, so less is owed towards the end of its range. */
    for (int i = 0; i < SIGHT_DEGREES; i++) {
        const float landing_m = t.landing_m[i], sure_m = t.sure_m[i];
        const float fade = min_float(3 - 2.5F * landing_m / sure_m, 1);
        fade_in[i] = landing_m < min_float(sure_m, t.shadow_m[i]) ? fade : 0;
    }
    for (int i = 0; i < SIGHT_DEGREES; i++) {
        const float fired = fired_in[i], heard = heard_in[i], own = own_in[i], beneath = below[i];
        const float owed = max_float((fired - own) * t.share * fade_in[i], heard);
        const float clarity = ring->clarity[i] + (1 - ring->clarity[i]) * (owed > 0 ? 0 : forget);
        const float half_way = max_float(HALF_WAY_SHARE * fired, LEAST_HALF_WAY);
        const float judged = max_float((half_way * clarity + heard) / (half_way + owed), 1e-6F);
        const float unproven_s =
            (ring->unproven_s[i] + t.dt_s) * (3 * heard >= max_float(2 * fired, 1) ? 0.0F : 1.0F);
        const float unheard_s = (ring->unheard_s[i] + t.dt_s) * (heard + own > 0 ? 0.0F : 1.0F);
        const float strikes = max_float(ring->strikes[i] - forgive, 0) * (heard > 0 ? 0.0F : 1.0F);
        /* A bin speaks for itself while it answers well, or at all where the road tests it in full. */
        const float spoke_s = fade_in[i] >= 1 ? unheard_s : unproven_s;
        const float clear =
            min_float(min_float(judged, spoke_s < FRESH_S ? 1 : beneath), strikes > 1 ? 0.0F : 1.0F);
        const float stopped = max_float(2 * own - fired, t.unfired_s[i] - FRESH_S);
        ring->clarity[i] = judged;
        ring->unheard_s[i] = unheard_s;
        ring->unproven_s[i] = unproven_s;
        ring->strikes[i] = strikes;
        ring->clear[i] = stopped > 0 ? 0 : clear;
        below[i] = stopped > 0 ? beneath : clear;
    }
}
