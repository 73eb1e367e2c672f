#include "tools/pillion/calibrate/imu_mount.h"

#include <stdlib.h>

#include "base/matrix.h"

#define SEARCH_MS 100
#define COARSE_MS 5
#define LONGEST_SAMPLE_GAP_NS (50 * NS_PER_MS)
#define LEAST_MISS_RAD 5e-4 /* no match is better than this, whatever the residuals say */
enum { WINDOW_SWEEPS = 5, LEAST_WINDOWS = 20, REFINEMENTS = 8 };

/* The turn over half a second: long against the noise of a match, short against the gyroscope's drift. */
struct window {
    int64_t from_ns, to_ns;
    struct vec3 lidar_rad, imu_rad;
    double weight;
};

struct problem {
    const struct ride_log *log;
    struct quat attitude[RIDE_LOG_SAMPLES]; /* integrated from the gyroscope */
    int window_count;
    struct window windows[RIDE_LOG_SWEEPS];
    struct quat lidar_from_imu;
};

/* The last sample that is not after the time, and has a successor. */
static int sample_before(const struct ride_log *log, int64_t t_ns)
{
    int low = 0, high = log->sample_count - 1;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        *(log->samples[middle].t_ns <= t_ns ? &low : &high) = middle;
    }
    return low;
}

/* The rate changes linearly from one sample to the next. */
static struct quat attitude_after(const struct problem *p, int sample, int64_t t_ns)
{
    const struct imu_sample *a = &p->log->samples[sample], *b = a + 1;
    const double elapsed_s = seconds(t_ns - a->t_ns), share = elapsed_s / seconds(b->t_ns - a->t_ns);
    const struct vec3 rate =
        vec3_add(a->rate_radps, vec3_scale(vec3_sub(b->rate_radps, a->rate_radps), share / 2));
    return quat_normalise(quat_mul(p->attitude[sample], quat_exp(vec3_scale(rate, elapsed_s))));
}

static struct quat attitude_at(const struct problem *p, int64_t t_ns)
{
    return attitude_after(p, sample_before(p->log, t_ns), t_ns);
}

static bool imu_covers(const struct ride_log *log, int64_t from_ns, int64_t to_ns)
{
    if (from_ns < log->samples[0].t_ns || to_ns > log->samples[log->sample_count - 1].t_ns)
        return false;
    for (int i = sample_before(log, from_ns); log->samples[i].t_ns < to_ns; i++)
        if (log->samples[i].clipped ||
            log->samples[i + 1].t_ns - log->samples[i].t_ns > LONGEST_SAMPLE_GAP_NS)
            return false;
    return true;
}

static void prepare(struct problem *p)
{
    const struct ride_log *log = p->log;
    p->attitude[0] = QUAT_IDENTITY;
    for (int i = 1; i < log->sample_count; i++)
        p->attitude[i] = attitude_after(p, i - 1, log->samples[i].t_ns);
    const int64_t margin_ns = (SEARCH_MS + 2 * COARSE_MS) * NS_PER_MS;
    for (int i = 0; i + WINDOW_SWEEPS < log->sweep_count; i++) {
        const struct logged_sweep *from = &log->sweeps[i], *to = from + WINDOW_SWEEPS;
        if (!ride_log_is_unbroken(log, i, i + WINDOW_SWEEPS) ||
            !imu_covers(log, from->t_ns - margin_ns, to->t_ns + margin_ns))
            continue;
        const struct quat turn =
            quat_mul(quat_inverse(from->world_from_lidar.rotation), to->world_from_lidar.rotation);
        p->windows[p->window_count++] =
            (struct window){from->t_ns, to->t_ns, .lidar_rad = quat_log(turn), .weight = 1};
    }
}

/* Taking the mean from both sides takes the gyroscope's bias with it. */
static void measure_turns(struct problem *p, double offset_s)
{
    struct vec3 lidar = {0, 0, 0}, imu = {0, 0, 0};
    double total = 0;
    for (struct window *w = p->windows; w < p->windows + p->window_count; w++) {
        const struct quat from = attitude_at(p, w->from_ns - nanoseconds(offset_s));
        w->imu_rad = quat_log(quat_mul(quat_inverse(from), attitude_at(p, w->to_ns - nanoseconds(offset_s))));
        lidar = vec3_add(lidar, vec3_scale(w->lidar_rad, w->weight));
        imu = vec3_add(imu, vec3_scale(w->imu_rad, w->weight));
        total += w->weight;
    }
    for (struct window *w = p->windows; w < p->windows + p->window_count; w++) {
        w->lidar_rad = vec3_sub(w->lidar_rad, vec3_scale(lidar, 1 / total));
        w->imu_rad = vec3_sub(w->imu_rad, vec3_scale(imu, 1 / total));
    }
}

static void add_outer(double m[3][3], struct vec3 row, struct vec3 column, double weight)
{
    const double a[3] = {row.x, row.y, row.z}, b[3] = {column.x, column.y, column.z};
    for (int i = 0; i < 9; i++)
        m[i / 3][i % 3] += weight * a[i / 3] * b[i % 3];
}

/* Horn's closed form: the best rotation is the leading eigenvector of a matrix made of the vectors' products.
 */
static struct quat best_rotation(const struct problem *p)
{
    double s[3][3] = {{0}};
    for (const struct window *w = p->windows; w < p->windows + p->window_count; w++)
        add_outer(s, w->imu_rad, w->lidar_rad, w->weight);
    const double n[4][4] = {
        {s[0][0] + s[1][1] + s[2][2], s[1][2] - s[2][1], s[2][0] - s[0][2], s[0][1] - s[1][0]},
        {s[1][2] - s[2][1], s[0][0] - s[1][1] - s[2][2], s[0][1] + s[1][0], s[2][0] + s[0][2]},
        {s[2][0] - s[0][2], s[0][1] + s[1][0], s[1][1] - s[0][0] - s[2][2], s[1][2] + s[2][1]},
        {s[0][1] - s[1][0], s[2][0] + s[0][2], s[1][2] + s[2][1], s[2][2] - s[0][0] - s[1][1]},
    };
    double values[4], vectors[16];
    matrix_eigen(4, &n[0][0], values, vectors);
    return (struct quat){vectors[12], vectors[13], vectors[14], vectors[15]};
}

static double miss_rad(const struct problem *p, const struct window *w)
{
    return vec3_norm(vec3_sub(w->lidar_rad, quat_rotate(p->lidar_from_imu, w->imu_rad)));
}

/* Fits the rotation for this offset. Returns the mean square of the misses. */
static double cost_at(struct problem *p, double offset_s)
{
    measure_turns(p, offset_s);
    p->lidar_from_imu = best_rotation(p);
    double sum = 0, total = 0;
    for (const struct window *w = p->windows; w < p->windows + p->window_count; w++) {
        sum += w->weight * square(miss_rad(p, w));
        total += w->weight;
    }
    return sum / total;
}

static double coarse_offset_s(struct problem *p)
{
    double best_s = 0, best_cost = INFINITY;
    for (int offset_ms = -SEARCH_MS; offset_ms <= SEARCH_MS; offset_ms += COARSE_MS) {
        const double cost = cost_at(p, offset_ms / 1000.0);
        if (cost < best_cost) {
            best_cost = cost;
            best_s = offset_ms / 1000.0;
        }
    }
    return best_s;
}

/* Windows overlap, so only one in WINDOW_SWEEPS is independent. A rotation is as uncertain as it is about the
 * axis that the bike turned about most, which only the turning about the other two can show. */
static void judge(const struct problem *p, double curvature, struct imu_mount *mount)
{
    double scatter[3][3] = {{0}}, spreads[3], axes[9], total = 0;
    for (const struct window *w = p->windows; w < p->windows + p->window_count; w++) {
        add_outer(scatter, w->lidar_rad, w->lidar_rad, w->weight);
        total += w->weight;
    }
    matrix_eigen(3, &scatter[0][0], spreads, axes);
    const double variance = WINDOW_SWEEPS * square(fmax(mount->miss_rad, LEAST_MISS_RAD)) / 3;
    mount->turn_rad = sqrt((spreads[0] + spreads[1] + spreads[2]) / total);
    mount->rotation_sd_rad = sqrt(variance / fmax(spreads[0] + spreads[1], 1e-12));
    if (curvature > 0 && fabs(mount->time_offset_s) < SEARCH_MS / 1000.0)
        mount->time_sd_s = sqrt(variance / (total * curvature / 2));
}

static void solve(struct problem *p, struct imu_mount *mount)
{
    const double step_s = COARSE_MS / 1000.0, limit_s = SEARCH_MS / 1000.0;
    double offset_s = coarse_offset_s(p), curvature = 0;
    for (int round = 0; round < REFINEMENTS; round++) {
        const double before = cost_at(p, offset_s - step_s), after = cost_at(p, offset_s + step_s);
        const double here = cost_at(p, offset_s);
        /* Windows in which the match went astray are weighed down. */
        for (struct window *w = p->windows; w < p->windows + p->window_count; w++)
            w->weight = 1 / (1 + square(miss_rad(p, w)) / fmax(4 * here, square(LEAST_MISS_RAD)));
        curvature = (before + after - 2 * here) / square(step_s);
        if (curvature > 0)
            offset_s = clamp(offset_s + clamp((before - after) / (2 * step_s * curvature), -step_s, step_s),
                             -limit_s, limit_s);
    }
    mount->time_offset_s = offset_s;
    mount->miss_rad = sqrt(cost_at(p, offset_s));
    mount->lidar_from_imu = p->lidar_from_imu;
    judge(p, curvature, mount);
}

bool imu_mount_find(const struct ride_log *log, struct imu_mount *mount)
{
    *mount = (struct imu_mount){.rotation_sd_rad = INFINITY, .time_sd_s = INFINITY};
    struct problem *p = calloc(1, sizeof *p);
    if (!p)
        return false;
    p->log = log;
    if (log->sample_count > 1)
        prepare(p);
    mount->windows = p->window_count;
    if (p->window_count >= LEAST_WINDOWS)
        solve(p, mount);
    free(p);
    return true;
}
