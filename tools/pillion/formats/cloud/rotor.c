#include "tools/pillion/formats/cloud/rotor.h"

#define TURN (2 * M_PI)
#define SLOWEST_RADPS (TURN * 3)
#define FASTEST_RADPS (TURN * 40)
#define MOST_SCATTER_RAD radians(20)   /* of azimuths about the fit; staggered lasers make up to 8 degrees */
#define LEAST_OFFSET_RAD radians(0.75) /* a smaller one is under 0.3 ms, and may be jitter */
#define SMALL_STEP_RAD radians(5)
#define MOST_FALLBACK_RAD radians(15) /* of a ring's azimuth, within the order of firing */
#define IN_ORDER_SHARE 0.7
enum { TIME_SLICES = 32, FIT_SAMPLES = 8000, OFFSET_PRIOR_COUNT = 20 };

/* A prime, so that the samples favour no ring. */
static int sample_step(const struct cloud *cloud)
{
    return cloud->count < FIT_SAMPLES ? 1 : cloud->count < 10 * FIT_SAMPLES ? 7 : 23;
}

/* A first guess, from the mean direction in each slice of time. Returns the signed rate, or 0. */
static double guess_spin(const struct cloud *cloud, double *azimuth_rad)
{
    struct slice {
        double cosine, sine, time_s, count;
    } slices[TIME_SLICES + 1] = {{0}};
    for (int i = 0; i < cloud->count; i += sample_step(cloud)) {
        const struct echo *echo = &cloud->echoes[i];
        struct slice *s =
            &slices[clamp_int((int)(TIME_SLICES * echo->time_s / cloud->span_s), 0, TIME_SLICES)];
        *s = (struct slice){s->cosine + cosf(echo->azimuth_rad), s->sine + sinf(echo->azimuth_rad),
                            s->time_s + echo->time_s, s->count + 1};
    }
    double turned_rad = 0, elapsed_s = 0, cosine = 0, sine = 0;
    for (const struct slice *s = slices + 1; s < slices + TIME_SLICES; s++)
        if (s[0].count > 0 && s[-1].count > 0) {
            turned_rad += wrap_angle(atan2(s[0].sine, s[0].cosine) - atan2(s[-1].sine, s[-1].cosine));
            elapsed_s += s[0].time_s / s[0].count - s[-1].time_s / s[-1].count;
        }
    const double spin_radps = elapsed_s > 0 ? turned_rad / elapsed_s : 0;
    for (const struct slice *s = slices; s < slices + TIME_SLICES; s++)
        if (s->count > 0) {
            const double start_rad = atan2(s->sine, s->cosine) - spin_radps * s->time_s / s->count;
            cosine += s->count * cos(start_rad);
            sine += s->count * sin(start_rad);
        }
    *azimuth_rad = atan2(sine, cosine);
    return spin_radps;
}

static double residual_rad(const struct rotor *rotor, const struct echo *echo)
{
    return wrap_angle(echo->azimuth_rad - rotor->azimuth_rad -
                      rotor->direction * rotor->rate_radps * echo->time_s);
}

/* Least squares on the azimuths. Returns whether they follow the times as a rotor's do. */
static bool fit_spin(const struct cloud *cloud, struct rotor *rotor)
{
    double spin_radps = guess_spin(cloud, &rotor->azimuth_rad);
    rotor->direction = copysign(1, spin_radps);
    rotor->rate_radps = fabs(spin_radps);
    double n = 0, t = 0, tt = 0, r = 0, tr = 0, rr = 0;
    for (int i = 0; i < cloud->count; i += sample_step(cloud)) {
        const struct echo *echo = &cloud->echoes[i];
        const double miss = residual_rad(rotor, echo) - rotor->offset_rad[echo->ring];
        n++, t += echo->time_s, tt += square(echo->time_s);
        r += miss, tr += echo->time_s * miss, rr += miss * miss;
    }
    const double slope = (n * tr - t * r) / fmax(n * tt - t * t, 1e-12);
    rotor->azimuth_rad += (r - slope * t) / n;
    rotor->rate_radps += rotor->direction * slope;
    return rr < n * square(MOST_SCATTER_RAD) && rotor->rate_radps > SLOWEST_RADPS &&
           rotor->rate_radps < FASTEST_RADPS;
}

static void recall_offsets(const struct rotor_memory *memory, struct rotor *rotor)
{
    bool staggered = false;
    for (int ring = 0; ring < memory->rings; ring++) {
        rotor->offset_rad[ring] = (float)(memory->sum_rad[ring] / (memory->count[ring] + OFFSET_PRIOR_COUNT));
        staggered |= fabsf(rotor->offset_rad[ring]) > LEAST_OFFSET_RAD;
    }
    for (int ring = 0; ring < memory->rings && !staggered; ring++)
        rotor->offset_rad[ring] = 0;
}

static bool follow_times(struct rotor_memory *memory, struct cloud *cloud, struct rotor *rotor)
{
    recall_offsets(memory, rotor);
    if (!fit_spin(cloud, rotor))
        return false;
    for (const struct echo *echo = cloud->echoes; echo < cloud->echoes + cloud->count; echo++) {
        memory->sum_rad[echo->ring] += residual_rad(rotor, echo);
        memory->count[echo->ring]++;
    }
    recall_offsets(memory, rotor);
    for (struct echo *echo = cloud->echoes; echo < cloud->echoes + cloud->count; echo++)
        echo->phase_rad =
            (float)(rotor->rate_radps * echo->time_s +
                    rotor->direction * (residual_rad(rotor, echo) - rotor->offset_rad[echo->ring]));
    return true;
}

/* The way that the rotor turned, if the echoes are in the order of firing; else 0. A cloud that goes ring by
 * ring and anticlockwise has been sorted, since the sensors that are sent ring by ring turn clockwise. */
static double direction_of_order(const struct cloud *cloud)
{
    const struct echo *last[SWEEP_MAX_RINGS] = {0};
    int small = 0, anticlockwise = 0, same_ring = 0;
    for (const struct echo *echo = cloud->echoes; echo < cloud->echoes + cloud->count; echo++) {
        const double step_rad =
            last[echo->ring] ? wrap_angle(echo->azimuth_rad - last[echo->ring]->azimuth_rad) : M_PI;
        small += fabs(step_rad) < SMALL_STEP_RAD;
        anticlockwise += (step_rad > 0) - (step_rad < 0);
        same_ring += last[echo->ring] && last[echo->ring] + 1 == echo;
        last[echo->ring] = echo;
    }
    if (small < IN_ORDER_SHARE * cloud->count ||
        (anticlockwise > 0 && same_ring > IN_ORDER_SHARE * cloud->count))
        return 0;
    return anticlockwise > 0 ? 1 : -1;
}

/* Into -slack to a turn less slack. */
static double ahead_rad(double rad, double slack_rad)
{
    return rad - TURN * floor((rad + slack_rad) / TURN);
}

/* Each ring is followed from its own first echo. The turn began at whichever of those leaves it shortest. */
static void follow_order(struct cloud *cloud, int rings, struct rotor *rotor)
{
    const struct echo *first[SWEEP_MAX_RINGS] = {0}, *last[SWEEP_MAX_RINGS] = {0};
    for (struct echo *echo = cloud->echoes; echo < cloud->echoes + cloud->count; echo++) {
        const struct echo *before = last[echo->ring];
        first[echo->ring] = before ? first[echo->ring] : echo;
        echo->phase_rad =
            !before ? 0
                    : (float)(before->phase_rad +
                              ahead_rad(rotor->direction * (echo->azimuth_rad - before->azimuth_rad),
                                        MOST_FALLBACK_RAD));
        last[echo->ring] = echo;
    }
    double least_rad = INFINITY;
    for (int start = 0; start < rings; start++) {
        double sum_rad = 0;
        for (int ring = 0; ring < rings && first[start]; ring++)
            if (first[ring])
                sum_rad +=
                    ahead_rad(rotor->direction * (first[ring]->azimuth_rad - first[start]->azimuth_rad), 0);
        if (first[start] && sum_rad < least_rad) {
            least_rad = sum_rad;
            rotor->azimuth_rad = first[start]->azimuth_rad;
        }
    }
    for (struct echo *echo = cloud->echoes; echo < cloud->echoes + cloud->count; echo++)
        echo->phase_rad +=
            (float)ahead_rad(rotor->direction * (first[echo->ring]->azimuth_rad - rotor->azimuth_rad), 0);
}

struct rotor rotor_follow(struct rotor_memory *memory, struct cloud *cloud, int rings)
{
    if (memory->rings != rings)
        *memory = (struct rotor_memory){.rings = rings};
    struct rotor rotor = {0};
    if (cloud->timed && follow_times(memory, cloud, &rotor))
        return rotor;
    rotor = (struct rotor){.direction = direction_of_order(cloud)};
    if (rotor.direction != 0) {
        follow_order(cloud, rings, &rotor);
        return rotor;
    }
    /* With nothing to go by: clockwise from straight behind, as most are set. */
    rotor = (struct rotor){.direction = -1, .azimuth_rad = M_PI};
    for (struct echo *echo = cloud->echoes; echo < cloud->echoes + cloud->count; echo++)
        echo->phase_rad = (float)M_PI - echo->azimuth_rad;
    return rotor;
}
