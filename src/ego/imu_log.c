#include "ego/imu_log.h"

#include "base/matrix.h"

#define LONGEST_HOLE_NS (250 * NS_PER_MS)
#define TURN_STEP_NS (10 * NS_PER_MS)
#define USUAL_SPACING_S 0.01
#define SMOOTHING 0.05
#define PATTERN_DAMPING 0.002 /* keeps the forecast from running away */
#define LARGEST_STEP 3.0      /* in root mean squares of the earlier steps */
#define FORESIGHT_NS (40 * NS_PER_MS)

enum { PATTERN_ORDER = 8, PATTERN_SAMPLES = 64, MOST_FORESEEN = 16 };

static const struct imu_entry *entry(const struct imu_log *log, int64_t number)
{
    return &log->entries[number & (IMU_LOG_SIZE - 1)];
}

static int64_t oldest(const struct imu_log *log)
{
    const int kept = IMU_LOG_SIZE - MOST_FORESEEN;
    return log->count > kept ? log->count - kept : 0;
}

/* The last entry that is not later than t_ns, or else the oldest. */
static int64_t number_at(const struct imu_log *log, int64_t t_ns)
{
    int64_t low = oldest(log), high = log->count + log->foreseen;
    while (high - low > 1) {
        const int64_t middle = low + (high - low) / 2;
        *(entry(log, middle)->t_ns <= t_ns ? &low : &high) = middle;
    }
    return low;
}

/* White noise of variance v gives second differences of variance 6 v on each of three axes. */
static double roughness(struct vec3 first, struct vec3 second, struct vec3 third)
{
    const struct vec3 bend = vec3_sub(vec3_add(first, third), vec3_scale(second, 2));
    return vec3_dot(bend, bend) / 18;
}

static void learn_noise(struct imu_log *log)
{
    const struct imu_entry *a = entry(log, log->count - 3), *b = entry(log, log->count - 2),
                           *c = entry(log, log->count - 1);
    if (c->t_ns - b->t_ns > LONGEST_HOLE_NS || b->t_ns - a->t_ns > LONGEST_HOLE_NS)
        return;
    const double gain = fmax(SMOOTHING, 1 / (double)(log->count - 2));
    log->spacing_s += gain * (seconds(c->t_ns - b->t_ns) - log->spacing_s);
    log->force_variance +=
        gain * (roughness(a->force_mps2, b->force_mps2, c->force_mps2) - log->force_variance);
    log->rate_variance +=
        gain * (roughness(a->rate_radps, b->rate_radps, c->rate_radps) - log->rate_variance);
}

void imu_log_add(struct imu_log *log, const struct imu_sample *sample, struct quat body_from_imu)
{
    if (!(vec3_norm(sample->acceleration_mps2) < 400 && vec3_norm(sample->rate_radps) < 40))
        return;
    log->foreseen = 0;
    const int64_t last_ns = entry(log, log->count - 1)->t_ns;
    if (log->count && sample->t_ns <= last_ns) {
        if (last_ns - sample->t_ns < LONGEST_HOLE_NS)
            return;
        log->count = 0;
    }
    log->entries[log->count++ & (IMU_LOG_SIZE - 1)] =
        (struct imu_entry){sample->t_ns, quat_rotate(body_from_imu, sample->acceleration_mps2),
                           quat_rotate(body_from_imu, sample->rate_radps), sample->clipped};
    if (log->count >= 3)
        learn_noise(log);
    else
        log->spacing_s = log->count == 1 ? USUAL_SPACING_S : seconds(sample->t_ns - last_ns);
    log->spacing_s = fmin(log->spacing_s, seconds(LONGEST_HOLE_NS) / 2);
    if (sample->has_attitude) {
        const struct quat body_from_level = quat_mul(body_from_imu, quat_inverse(sample->level_from_imu));
        log->up = quat_rotate(body_from_level, (struct vec3){0, 0, 1});
        log->up_ns = sample->t_ns;
        log->has_up = true;
    }
}

void imu_log_realign(struct imu_log *log, struct quat turn)
{
    for (struct imu_entry *it = log->entries; it < log->entries + IMU_LOG_SIZE; it++) {
        it->force_mps2 = quat_rotate(turn, it->force_mps2);
        it->rate_radps = quat_rotate(turn, it->rate_radps);
    }
    log->up = quat_rotate(turn, log->up);
}

/* Extends a series of PATTERN_SAMPLES steps by least squares: each step is a weighted sum of those before it.
 */
static void extend(double *steps, int count)
{
    enum { WINDOW = PATTERN_SAMPLES - PATTERN_ORDER };
    double normal[PATTERN_ORDER][PATTERN_ORDER], weights[PATTERN_ORDER];
    /* Each sum of products differs from the one before it on its diagonal by the two ends of the window. */
    for (int lag = 0; lag <= PATTERN_ORDER; lag++) {
        double sum = 0;
        for (int k = 0; k < WINDOW; k++)
            sum += steps[k] * steps[k + lag];
        for (int i = 0; i + lag < PATTERN_ORDER; i++) {
            normal[i][i + lag] = normal[i + lag][i] = sum;
            sum += steps[i + WINDOW] * steps[i + WINDOW + lag] - steps[i] * steps[i + lag];
        }
        if (lag > 0)
            weights[PATTERN_ORDER - lag] = sum;
    }
    const double power = normal[0][0];
    for (int i = 0; i < PATTERN_ORDER; i++)
        normal[i][i] = normal[i][i] * (1 + PATTERN_DAMPING) + 1e-9;
    if (!matrix_solve(PATTERN_ORDER, 1, (double *)normal, weights))
        return;
    /* A knock is no pattern, and would be blown up. */
    const double most = LARGEST_STEP * sqrt(power / (PATTERN_SAMPLES - PATTERN_ORDER));
    for (double *next = steps + PATTERN_SAMPLES; next < steps + PATTERN_SAMPLES + count; next++) {
        matrix_multiply(1, PATTERN_ORDER, 1, weights, next - PATTERN_ORDER, next);
        *next = clamp(*next, -most, most);
    }
}

void imu_log_foresee(struct imu_log *log, int64_t to_ns)
{
    const struct imu_entry last = *entry(log, log->count - 1);
    if (log->count <= PATTERN_SAMPLES || to_ns <= last.t_ns || to_ns - last.t_ns > FORESIGHT_NS)
        return;
    double steps[3][PATTERN_SAMPLES + MOST_FORESEEN] = {{0}};
    for (int i = 0; i < PATTERN_SAMPLES; i++) {
        const int64_t number = log->count - PATTERN_SAMPLES + i;
        const struct vec3 step = vec3_sub(entry(log, number)->rate_radps, entry(log, number - 1)->rate_radps);
        steps[0][i] = step.x, steps[1][i] = step.y, steps[2][i] = step.z;
    }
    log->foreseen = (int)fmin(seconds(to_ns - last.t_ns) / log->spacing_s + 1, MOST_FORESEEN);
    for (int axis = 0; axis < 3; axis++)
        extend(steps[axis], log->foreseen);
    struct imu_entry next = last;
    for (int i = 0, k = PATTERN_SAMPLES; i < log->foreseen; i++, k++) {
        next.t_ns += nanoseconds(log->spacing_s) + 1;
        next.rate_radps = vec3_add(next.rate_radps, (struct vec3){steps[0][k], steps[1][k], steps[2][k]});
        log->entries[(log->count + i) & (IMU_LOG_SIZE - 1)] = next;
    }
}

bool imu_log_covers(const struct imu_log *log, int64_t from_ns, int64_t to_ns)
{
    const int64_t hole_ns = 45 * NS_PER_MS + nanoseconds(1.5 * log->spacing_s);
    int64_t reached_ns = from_ns;
    const int64_t first = number_at(log, from_ns);
    for (int64_t i = first < log->count ? first : log->count - 1; i < log->count && reached_ns < to_ns; i++) {
        const int64_t t_ns = entry(log, i)->t_ns;
        if (t_ns - reached_ns > hole_ns)
            return false;
        reached_ns = entry(log, i)->clipped ? reached_ns : t_ns;
    }
    return log->count && to_ns - reached_ns <= hole_ns;
}

static void add_share(struct imu_entry *mean, const struct imu_entry *sample, double share)
{
    mean->force_mps2 = vec3_add(mean->force_mps2, vec3_scale(sample->force_mps2, share));
    mean->rate_radps = vec3_add(mean->rate_radps, vec3_scale(sample->rate_radps, share));
    mean->clipped |= sample->clipped;
}

/* Readings run straight from sample to sample, and are held before the first and after the last. */
struct imu_entry imu_log_mean(const struct imu_log *log, int64_t from_ns, int64_t to_ns)
{
    struct imu_entry mean = {0};
    const double span = (double)(to_ns - from_ns);
    const int64_t end = log->count + log->foreseen;
    int64_t i = number_at(log, from_ns), t_ns = from_ns;
    for (double left = 1; left > 0 && i < end; i++) {
        const struct imu_entry *a = entry(log, i), *b = entry(log, i + 1);
        if (i + 1 == end || span <= 0) {
            add_share(&mean, a, left);
            break;
        }
        const int64_t until_ns = b->t_ns < to_ns ? b->t_ns : to_ns;
        const double share = (double)(until_ns - t_ns) / span;
        const double along =
            clamp(0.5 * (double)(t_ns - a->t_ns + (until_ns - a->t_ns)) / (double)(b->t_ns - a->t_ns), 0, 1);
        add_share(&mean, a, share * (1 - along));
        add_share(&mean, b, share * along);
        t_ns = until_ns;
        left = (double)(to_ns - t_ns) / span;
    }
    return mean;
}

struct quat imu_log_turn(const struct imu_log *log, int64_t from_ns, int64_t to_ns, struct vec3 bias_radps)
{
    struct quat turn = QUAT_IDENTITY;
    for (int64_t t_ns = from_ns; t_ns < to_ns; t_ns += TURN_STEP_NS) {
        const int64_t until_ns = to_ns - t_ns < TURN_STEP_NS ? to_ns : t_ns + TURN_STEP_NS;
        const struct vec3 rate = vec3_sub(imu_log_mean(log, t_ns, until_ns).rate_radps, bias_radps);
        turn = quat_mul(turn, quat_exp(vec3_scale(rate, seconds(until_ns - t_ns))));
    }
    return turn;
}

bool imu_log_up(const struct imu_log *log, int64_t t_ns, struct vec3 *up)
{
    if (!log->has_up || fabs(seconds(log->up_ns - t_ns)) > seconds(LONGEST_HOLE_NS))
        return false;
    const struct vec3 no_bias = {0, 0, 0};
    *up = quat_rotate(t_ns < log->up_ns ? imu_log_turn(log, t_ns, log->up_ns, no_bias)
                                        : quat_inverse(imu_log_turn(log, log->up_ns, t_ns, no_bias)),
                      log->up);
    return true;
}
