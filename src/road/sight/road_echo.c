#include "road/sight/road_echo.h"

#define LANE_HALF_M \
    1.2F              /* keeps clear of the markings and the verge, which answer when wet asphalt does not */
#define FARTHEST_M 50 /* no asphalt can be relied on beyond */
#define NEAR_RINGS 1.7F   /* "nearby" is this many times as far as the lowest ring lands */
#define ALIKE 1.03F       /* ranges so near each other fade alike */
#define AROUND_SHARE 0.2F /* of a range, within which the ground elsewhere stands in for it */
#define MUTE_SHARE 0.3F   /* of the firings nearby: a road that answers fewer is wet or black */
#define DRY_SHARE 0.8F    /* and one that answers more is dry */
#define WOBBLE 0.15F      /* of a far ring's range, as the bike pitches */
#define SLOW_S 3
#define QUICK_S 0.3F /* with SLOW_S, the lags by which a measured value is followed */

enum { LEAST_FIRINGS = 6, AROUND_EVERY = 6, WIDEST_LANE_DEGREES = 15 };

struct sample {
    int fired, heard;
    float range_sum_m; /* over the firings */
};

struct survey {
    const struct tally *tally;
    const struct landing *landing;
    float near_m, share, silent_m;
};

static void add_bin(struct sample *sample, const struct survey *survey, int ring, int degree)
{
    const struct bin_count count = survey->tally->count[ring][degree];
    const float range_m = survey->landing->range_m[ring][degree];
    if (count.own > 0 ||
        (1 + WOBBLE) * range_m >= min_float(survey->landing->shadow_m[degree], (1 + 2 * WOBBLE) * FARTHEST_M))
        return;
    const int fired = survey->tally->fired[ring][degree];
    sample->fired += fired;
    sample->heard += count.heard;
    sample->range_sum_m += (float)fired * range_m;
}

/* A direction in which no ring answers is blocked, or the road is mute: either way it teaches nothing. */
static bool is_lit(const struct survey *survey, int degree)
{
    int heard = 0;
    for (int ring = 0; ring < survey->tally->rings && heard == 0; ring++)
        heard += survey->tally->count[ring][degree].heard;
    return heard > 0;
}

/* What the best two fifths of the directions reach: dirt darkens some of them, and a wet road nearly all. */
static float share_nearby(const struct survey *survey)
{
    enum { STEPS = 20 };
    int directions[STEPS + 1] = {0}, total = 0;
    for (int degree = 0; degree < SIGHT_DEGREES; degree += AROUND_EVERY) {
        struct sample sample = {0};
        for (int i = 0; i < survey->tally->rings; i++) {
            const int ring = landing_ring(survey->landing, survey->tally->rings, i);
            if (survey->landing->range_m[ring][degree] > survey->near_m)
                break;
            add_bin(&sample, survey, ring, degree);
        }
        if (sample.fired >= LEAST_FIRINGS) {
            directions[STEPS * sample.heard / sample.fired]++;
            total++;
        }
    }
    int step = STEPS;
    for (int above = directions[step]; step > 0 && 5 * above <= 2 * total; above += directions[step])
        step--;
    return (float)step / STEPS;
}

static struct sample sample_lane(const struct survey *survey, int ring, int middle)
{
    const float range_m = max_float(survey->landing->range_m[ring][middle], 1);
    const int half = clamp_int(nearest_whole((float)degrees(LANE_HALF_M / range_m)), 1, WIDEST_LANE_DEGREES);
    struct sample sample = {0};
    for (int aside = -half; aside < half; aside++)
        add_bin(&sample, survey, ring, wrap_degree(middle + aside));
    return sample;
}

static struct sample sample_around(const struct survey *survey, int ring, float range_m)
{
    struct sample sample = {0};
    for (int degree = 0; degree < SIGHT_DEGREES; degree += AROUND_EVERY)
        if (fabsf(survey->landing->range_m[ring][degree] - range_m) < AROUND_SHARE * range_m)
            add_bin(&sample, survey, ring, degree);
    return sample;
}

static bool answers(const struct survey *survey, struct sample sample)
{
    return sample.fired >= LEAST_FIRINGS && (float)sample.heard >= survey->share * (float)sample.fired / 2;
}

/* Remembered, so that when traffic hides one end of a wet road the other is not held to the verge. */
static void note_silence(struct road_echo *echo, const struct survey *survey, int ahead, int behind)
{
    for (int i = survey->tally->rings - 1; i >= 0; i--) {
        const int ring = landing_ring(survey->landing, survey->tally->rings, i);
        const float range_m = survey->landing->range_m[ring][ahead];
        if (range_m > FARTHEST_M || range_m < survey->near_m)
            continue;
        const struct sample front = sample_lane(survey, ring, ahead),
                            rear = sample_lane(survey, ring, behind);
        if (answers(survey, front) || answers(survey, rear)) {
            echo->silent_m = range_m > echo->silent_m ? 0 : echo->silent_m;
            return;
        }
        if (min_int(front.fired, rear.fired) >= LEAST_FIRINGS)
            echo->silent_m = (1 - WOBBLE / 2) * range_m;
    }
}

/* As far as the lane answers at the far end. Where that is hidden, and the road is dry, the ground all round
 * stands in for it. */
static float find_sure_m(const struct survey *survey, int own_end, int far_end)
{
    const bool lit = is_lit(survey, far_end);
    float sure_m = survey->near_m;
    for (int i = 0; i < survey->tally->rings; i++) {
        const int ring = landing_ring(survey->landing, survey->tally->rings, i);
        const float range_m = survey->landing->range_m[ring][own_end];
        if (range_m < survey->near_m)
            continue;
        struct sample sample = lit ? sample_lane(survey, ring, far_end) : (struct sample){0};
        if (sample.fired < LEAST_FIRINGS && survey->share > DRY_SHARE && range_m < survey->silent_m)
            sample = sample_around(survey, ring, range_m);
        if (answers(survey, sample))
            sure_m = max_float(sure_m, sample.range_sum_m / (float)sample.fired);
    }
    return min_float(ALIKE * sure_m, FARTHEST_M);
}

/* Keeps to the top of the wobble. Beyond that it drops at once but rises slowly, since in a bend the lane
 * behind may for a while be the verge. */
static void follow(float *value, float measured, bool known, float dt_s)
{
    const bool wobble = fabsf(measured - *value) < WOBBLE * *value;
    const float lag_s = (measured > *value) != wobble ? SLOW_S : QUICK_S;
    *value += (measured - *value) * (known ? dt_s / (dt_s + lag_s) : 1);
}

void road_echo_update(struct road_echo *echo, const struct tally *tally, const struct landing *landing,
                      int ahead, float dt_s)
{
    const int behind = wrap_degree(ahead + SIGHT_DEGREES / 2);
    const float *lowest_m = landing->range_m[landing_ring(landing, tally->rings, 0)];
    struct survey survey = {tally, landing,
                            min_float(NEAR_RINGS * min_float(lowest_m[ahead], lowest_m[behind]), 15), 0, 0};
    survey.share = share_nearby(&survey);
    if (is_lit(&survey, ahead) && is_lit(&survey, behind))
        note_silence(echo, &survey, ahead, behind);
    survey.silent_m = echo->silent_m > 0 ? echo->silent_m : FARTHEST_M;
    const bool mute = survey.share < MUTE_SHARE;
    follow(&echo->share, mute ? 0 : survey.share, echo->known, dt_s);
    follow(&echo->sure_m[ROAD_AHEAD], mute ? 0 : find_sure_m(&survey, ahead, behind), echo->known, dt_s);
    follow(&echo->sure_m[ROAD_BEHIND], mute ? 0 : find_sure_m(&survey, behind, ahead), echo->known, dt_s);
    echo->known = true;
}
