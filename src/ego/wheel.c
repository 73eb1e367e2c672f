#include "ego/wheel.h"

#define TOP_MPS 100.0
#define STALE_NS (250 * NS_PER_MS)

#define SCALE_SD 0.018 /* an even spread over 3% each way */
#define MOST_SCALE 0.2 /* beyond it the signal or its unit is wrong */
#define SCALE_VARIANCE_PER_S square(0.02)
#define SHOULDER \
    0.15 /* the radius of a tyre's crown over the wheel's is 0.1 to 0.3, less what the maker corrects */
#define SHOULDER_SD 0.08

/* A reading's error: steps and uneven teeth, the bus's delay, and the slip that passes a force to the road.
 */
#define NOISE_MPS 0.08
#define NOISE_SHARE 0.003
#define DELAY_S 0.04
#define SLIP_PER_MPS2 0.003
#define CREEPING_MPS 1.0   /* below it, many sensors read nothing */
#define LASTING_ERRORS 3.0 /* the last two persist from sweep to sweep, and must not pass for scale */

#define GATE_DEVIATIONS 4.0
#define WIDEST_GATE_MPS 2.5 /* a doubt that grows must not let a spinning wheel back in */
#define LONGEST_SKID_NS (3 * NS_PER_S)
#define STEADY_MPS2 1.0

void wheel_add(struct wheel *wheel, int64_t t_ns, double speed_mps)
{
    if (!(fabs(speed_mps) < TOP_MPS))
        return;
    if (!wheel->count || t_ns < wheel->first_ns || t_ns - wheel->first_ns > STALE_NS) {
        wheel->count = 0;
        wheel->sum_mps = wheel->sum_s = 0;
        wheel->first_ns = t_ns;
    }
    wheel->heard = true;
    wheel->count++;
    wheel->last_ns = t_ns;
    wheel->sum_mps += speed_mps;
    wheel->sum_s += seconds(t_ns - wheel->first_ns);
}

void wheel_reset_scale(struct filter *filter)
{
    filter->motion.wheel_scale = 0;
    filter->motion.wheel_shoulder = SHOULDER;
    filter_reset(filter, FILTER_WHEEL, SCALE_SD);
    filter->covariance[FILTER_WHEEL + 1][FILTER_WHEEL + 1] = square(SHOULDER_SD);
}

static bool is_fresh(const struct wheel *wheel, int64_t t_ns)
{
    return wheel->count && fabs(seconds(t_ns - wheel->last_ns)) < seconds(STALE_NS);
}

static double gain_of(const struct motion *motion, double lean_rad)
{
    return 1 + motion->wheel_scale + motion->wheel_shoulder * (1 - cos(lean_rad));
}

double wheel_speed_mps(const struct wheel *wheel, const struct filter *filter, double lean_rad)
{
    const int64_t t_ns = filter->motion.t_ns;
    if (!is_fresh(wheel, t_ns))
        return NAN;
    const double speed_mps = wheel->sum_mps / wheel->count / gain_of(&filter->motion, lean_rad);
    /* A sensor that has broken reads zero for good. */
    const bool skidding = t_ns - wheel->refused_ns < LONGEST_SKID_NS || fabs(speed_mps) < CREEPING_MPS;
    return wheel->refused && skidding ? NAN : speed_mps;
}

/* A wheel that the LiDAR contradicts in steady riding is worn or changed, more than was allowed for. */
static void inflate_scale(struct filter *filter, const struct rolling *rolling, double read_mps,
                          double elapsed_s)
{
    if (rolling->anchored && fabs(rolling->acceleration_mps2) < STEADY_MPS2 &&
        fabs(read_mps - rolling->speed_mps) < MOST_SCALE * rolling->speed_mps)
        filter->covariance[FILTER_WHEEL][FILTER_WHEEL] += SCALE_VARIANCE_PER_S * elapsed_s;
}

double wheel_observe(struct wheel *wheel, struct filter *filter, const struct rolling *rolling)
{
    const struct motion *motion = &filter->motion;
    if (!is_fresh(wheel, motion->t_ns))
        return NAN;
    const double speed_mps = rolling->speed_mps, gain = gain_of(motion, rolling->lean_rad);
    const double later_s = seconds(wheel->first_ns - motion->t_ns) + wheel->sum_s / wheel->count;
    double read_mps = wheel->sum_mps / wheel->count;
    /* Most wheels cannot tell the way. If nothing else can, the sign of a speed near 0 is noise. */
    const double backwards_mps = rolling->anchored || filter->inertial ? 0 : -CREEPING_MPS / 2;
    if (speed_mps < backwards_mps && read_mps > 0 && read_mps < 3 * CREEPING_MPS)
        read_mps = -read_mps;
    const double innovation = read_mps - gain * (speed_mps + rolling->acceleration_mps2 * later_s);
    const double jacobian[FILTER_SIZE] = {[FILTER_VELOCITY] = gain * rolling->ahead.x,
                                          gain * rolling->ahead.y,
                                          gain * rolling->ahead.z,
                                          [FILTER_WHEEL] = speed_mps,
                                          speed_mps * (1 - cos(rolling->lean_rad))};
    const double noise_mps =
        fabs(read_mps) < CREEPING_MPS ? CREEPING_MPS / 2 : NOISE_MPS + NOISE_SHARE * fabs(speed_mps);
    const double lasting_mps = fabs(rolling->acceleration_mps2) * (DELAY_S + SLIP_PER_MPS2 * fabs(speed_mps));

    const double gate_mps =
        GATE_DEVIATIONS * hypot(filter_deviation_of(filter, jacobian), hypot(noise_mps, lasting_mps));
    const double ratio = fabs(innovation) / (wheel->refused ? fmin(gate_mps, WIDEST_GATE_MPS) : gate_mps);
    /* The first reading to pass again holds the end of the skid. */
    const bool sound = ratio <= 1 && !wheel->refused;
    if (sound && rolling->anchored) {
        filter_observe(filter, jacobian, innovation, hypot(noise_mps, LASTING_ERRORS * lasting_mps));
    } else if (sound) {
        /* With no witness, the scale would be blamed for every flaw in the prediction. */
        filter_observe_sparing_wheel(filter, jacobian, innovation, hypot(noise_mps, lasting_mps));
    } else if (ratio > 1) {
        inflate_scale(filter, rolling, read_mps,
                      fmin(seconds(motion->t_ns - wheel->read_ns), seconds(STALE_NS)));
        if (!wheel->refused || rolling->anchored)
            wheel->refused_ns = motion->t_ns;
    }
    wheel->refused = ratio > 1;
    if (!wheel->refused && (rolling->anchored || motion->t_ns - wheel->started_ns > LONGEST_SKID_NS))
        wheel->unproven = false;
    wheel->read_ns = motion->t_ns;
    wheel->count = 0;
    return ratio;
}

void wheel_set_speed(struct wheel *wheel, struct filter *filter, struct vec3 ahead, double lean_rad)
{
    filter_reset_along(filter, FILTER_VELOCITY, ahead, TOP_MPS);
    wheel->refused = false;
    wheel->unproven = true;
    wheel->started_ns = filter->motion.t_ns;
    wheel_observe(
        wheel, filter,
        &(struct rolling){ahead, vec3_dot(ahead, filter->motion.velocity_mps), .lean_rad = lean_rad});
}

bool wheel_recants(const struct wheel *wheel)
{
    return wheel->unproven && wheel->refused;
}

void wheel_refuse(struct wheel *wheel, int64_t t_ns)
{
    wheel->unproven = false;
    wheel->refused = wheel->heard;
    wheel->refused_ns = t_ns;
}

bool wheel_disagrees(const struct wheel *wheel, int64_t t_ns)
{
    return wheel->refused && (is_fresh(wheel, t_ns) || t_ns - wheel->read_ns < STALE_NS);
}
