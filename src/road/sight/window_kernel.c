#include "road/sight/window.h"

#define HALF_WAY_ECHOES 4.0F /* so many, owed or given in one sweep, move the clarity half way */
#define FORGET_S 6.0F        /* an untested cell may have been wiped, or the road may have turned wet */
#define FRESH_S 0.25F

void KERNEL(judge_ring)(struct window_ring *restrict ring, const struct window_test *test,
                        float *restrict below)
{
    const struct window_test t = *test;
    const float forget = t.dt_s / (t.dt_s + FORGET_S);
    for (int i = 0; i < SIGHT_DEGREES; i++) {
        const float fired = t.fired[i], heard = t.count[i].heard, own = t.count[i].own;
        /* The road fades out, so less is owed towards the end of its range. */
        const float out = t.landing_m[i] / t.sure_m[i];
        const float fade = ((out < 1) & (t.landing_m[i] < t.shadow_m[i])) ? min_float(3 - 2.5F * out, 1) : 0;
        const float owed = max_float((fired - own) * t.share * fade, heard);
        const float clarity = ring->clarity[i] + (owed > 0 ? 0 : forget * (1 - ring->clarity[i]));
        const float judged = (HALF_WAY_ECHOES * clarity + heard) / (HALF_WAY_ECHOES + owed);
        const float silent_s = heard > 0 ? 0 : ring->silent_s[i] + t.dt_s;
        const float clear = silent_s < FRESH_S ? judged : min_float(judged, below[i]);
        const int stopped = (2 * own > fired) | (t.unfired_s[i] > FRESH_S);
        ring->clarity[i] = judged;
        ring->silent_s[i] = silent_s;
        ring->clear[i] = stopped ? 0 : clear;
        below[i] = stopped ? below[i] : clear;
    }
}
