#include "ego/imu_monitor.h"

#define GATE_DEVIATIONS 5.0

/* A sound gyroscope misses by its bias and noise, by a share of the turn, and by what its samples skip. */
#define TURN_RAD 0.001
#define TURN_SHARE 0.02
#define TURN_RADPS 0.03 /* times the samples' spacing */

/* A sound accelerometer misses by its bias, and by a share of the force from a mounting that is a little out.
 */
#define FORCE_MEMORY_S 0.5
#define FORCE_MPS2 0.08
#define FORCE_SHARE 0.02
#define BUMP_MPS 0.15 /* the LiDAR sees little of one */
#define STEEPEST_UP_RAD 0.2

/* The device's attitude creeps towards the force that it feels, at about this share of the angle a second. */
#define TILT_MEMORY_S 0.4
#define TILT_RAD 0.003
#define TILT_CREEP_PER_S 0.05

#define GUILTY_SUSPICION 2.5 /* three sweeps running, or fewer that are far out */
#define SUSPICION_FADE_PER_S 1.5
#define FIRST_SENTENCE_S 1.0
#define LONGEST_SENTENCE_S 120.0
#define SENTENCE_MEMORY_S 120.0

#define REALIGN_AFTER_S 2.0 /* a velocity known to 0.1 m/s then gives the tilt to half a degree */
#define LEAST_SLIP_RAD 0.02
#define MOST_SLIP_RAD 0.6 /* beyond it the settings are wrong, and the fitter must hear of that */
#define FORCE_MISMATCH 0.05
#define CHANGED_MPS2 6.0 /* four times the noise in one sweep's acceleration, by the LiDAR alone */

static double turn_ratio(const struct imu_log *imu, const struct motion *before, const struct filter *after)
{
    const struct quat seen = quat_mul(quat_inverse(before->world_from_imu_frame.rotation),
                                      after->motion.world_from_imu_frame.rotation);
    const struct quat felt = imu_log_turn(imu, before->t_ns, after->motion.t_ns, before->gyro_bias_radps);
    const double deviation_rad = TURN_RAD + TURN_SHARE * vec3_norm(quat_log(seen)) +
                                 TURN_RADPS * imu->spacing_s + filter_deviation(after, FILTER_ATTITUDE) / 2;
    return vec3_norm(quat_log(quat_mul(quat_inverse(seen), felt))) / (GATE_DEVIATIONS * deviation_rad);
}

/* The specific force times the time, along the body's axes: by the IMU, and by the filter. */
struct impulses {
    struct quat world_from_body;
    struct vec3 felt_mps, seen_mps;
};

static struct impulses impulses_of(const struct imu_log *imu, const struct motion *before,
                                   const struct motion *after, double elapsed_s)
{
    const struct quat halfway =
        pose_interpolate(before->world_from_imu_frame, after->world_from_imu_frame, 0.5).rotation;
    const struct vec3 seen_mps = vec3_add(vec3_sub(after->velocity_mps, before->velocity_mps),
                                          vec3_scale(before->up, GRAVITY_MPS2 * elapsed_s));
    const struct vec3 force_mps2 =
        vec3_sub(imu_log_mean(imu, before->t_ns, after->t_ns).force_mps2, before->force_bias_mps2);
    return (struct impulses){halfway, vec3_scale(force_mps2, elapsed_s),
                             quat_rotate(quat_inverse(halfway), seen_mps)};
}

static double faded_sd(double sd_mps, double kept, const struct filter *filter, int axis)
{
    return fmax(kept * sd_mps, sqrt(filter->covariance[FILTER_VELOCITY + axis][FILTER_VELOCITY + axis]));
}

static double force_ratio(struct imu_monitor *monitor, const struct imu_log *imu, const struct filter *after,
                          const struct impulses *impulses, double elapsed_s)
{
    const double kept = exp(-elapsed_s / FORCE_MEMORY_S);
    const struct vec3 missed =
        vec3_add(vec3_scale(monitor->missed_mps, kept),
                 quat_rotate(impulses->world_from_body, vec3_sub(impulses->seen_mps, impulses->felt_mps)));
    const struct vec3 sd = monitor->sd_mps = (struct vec3){faded_sd(monitor->sd_mps.x, kept, after, 0),
                                                           faded_sd(monitor->sd_mps.y, kept, after, 1),
                                                           faded_sd(monitor->sd_mps.z, kept, after, 2)};

    const struct vec3 felt = quat_rotate(impulses->world_from_body, impulses->felt_mps);
    const double bias_mps2 = hypot(FORCE_MPS2 + FORCE_SHARE * hypot(felt.x, felt.y) / elapsed_s,
                                   GRAVITY_MPS2 * filter_deviation(after, FILTER_UP));
    const double variance =
        square(bias_mps2 * FORCE_MEMORY_S) + imu->force_variance * imu->spacing_s * FORCE_MEMORY_S / 2;
    const double squared = square(missed.x) / (variance + square(sd.x)) +
                           square(missed.y) / (variance + square(sd.y)) +
                           square(missed.z) / (variance + square(sd.z) + square(BUMP_MPS));
    const double ratio = sqrt(squared) / GATE_DEVIATIONS;
    monitor->missed_mps =
        vec3_scale(missed, 1 / fmax(ratio, 1)); /* so that a large miss is not held for long */
    /* A smaller error that lasts shows in the filter's idea of gravity. */
    return fmax(ratio, hypot(after->motion.up.x, after->motion.up.y) / STEEPEST_UP_RAD);
}

static double tilt_ratio(struct imu_monitor *monitor, const struct imu_log *imu, const struct motion *motion,
                         struct vec3 felt_mps, double elapsed_s)
{
    struct vec3 up;
    const bool had_tilt = monitor->has_tilt;
    monitor->has_tilt = imu_log_up(imu, motion->t_ns, &up);
    if (!monitor->has_tilt)
        return NAN;
    const struct vec3 tilt = quat_rotate(motion->world_from_imu_frame.rotation, up);
    const struct vec3 change = vec3_sub(tilt, had_tilt ? monitor->tilt : tilt);
    monitor->tilt = vec3_sub(tilt, vec3_scale(change, exp(-elapsed_s / TILT_MEMORY_S)));
    const double pull_rad = vec3_norm(vec3_cross(up, felt_mps)) / fmax(vec3_norm(felt_mps), 1e-9);
    const double deviation_rad =
        TILT_RAD + TURN_RADPS * imu->spacing_s + TILT_CREEP_PER_S * TILT_MEMORY_S * pull_rad;
    return vec3_norm(change) / (GATE_DEVIATIONS * deviation_rad);
}

static void forget_forces(struct imu_monitor *monitor)
{
    monitor->felt_mps = monitor->seen_mps = (struct vec3){0, 0, 0};
    monitor->witnessed_s = 0;
}

/* Begins again when the mismatch changes, as no tilt's does. */
static void sum_forces(struct imu_monitor *monitor, const struct impulses *impulses, double elapsed_s)
{
    const struct vec3 usual_mps2 =
        vec3_scale(vec3_sub(monitor->felt_mps, monitor->seen_mps), 1 / fmax(monitor->witnessed_s, 1e-9));
    const struct vec3 now_mps2 = vec3_scale(vec3_sub(impulses->felt_mps, impulses->seen_mps), 1 / elapsed_s);
    if (vec3_norm(vec3_sub(now_mps2, usual_mps2)) > CHANGED_MPS2)
        forget_forces(monitor);
    monitor->felt_mps = vec3_add(monitor->felt_mps, impulses->felt_mps);
    monitor->seen_mps = vec3_add(monitor->seen_mps, impulses->seen_mps);
    monitor->witnessed_s += elapsed_s;
}

void imu_monitor_convict(struct imu_monitor *monitor)
{
    if (!monitor->distrusted) {
        monitor->sentence_s = clamp(2 * monitor->sentence_s, FIRST_SENTENCE_S, LONGEST_SENTENCE_S);
        forget_forces(monitor);
    }
    monitor->distrusted = true;
    monitor->probation_s = monitor->sentence_s;
}

static double slip_rad(const struct imu_monitor *monitor)
{
    return atan2(vec3_norm(vec3_cross(monitor->felt_mps, monitor->seen_mps)),
                 vec3_dot(monitor->felt_mps, monitor->seen_mps));
}

/* Swapped axes agree with the LiDAR on every straight, hence the growing probation. A tilt shows only while
 * the speed is witnessed, so no other time counts. */
static void pass_sentence(struct imu_monitor *monitor, double ratio, bool witnessed, double elapsed_s)
{
    monitor->suspicion = clamp(
        monitor->suspicion + (ratio > 1 ? ratio : 0) - SUSPICION_FADE_PER_S * elapsed_s, 0, GUILTY_SUSPICION);
    if (monitor->suspicion >= GUILTY_SUSPICION)
        imu_monitor_convict(monitor);
    else if (monitor->distrusted)
        monitor->probation_s -= witnessed ? elapsed_s : 0;
    else
        monitor->sentence_s -= monitor->sentence_s * elapsed_s / SENTENCE_MEMORY_S;
    if (monitor->distrusted && monitor->probation_s <= 0 && monitor->witnessed_s > FIRST_SENTENCE_S / 2 &&
        slip_rad(monitor) < LEAST_SLIP_RAD) {
        monitor->distrusted = false;
        monitor->suspicion = 0;
    }
}

struct imu_ratios imu_monitor_step(struct imu_monitor *monitor, const struct imu_log *imu,
                                   const struct motion *before, const struct filter *after, bool witnessed)
{
    const double elapsed_s = seconds(after->motion.t_ns - before->t_ns);
    const struct impulses impulses = impulses_of(imu, before, &after->motion, elapsed_s);
    const struct imu_ratios ratios = {turn_ratio(imu, before, after),
                                      force_ratio(monitor, imu, after, &impulses, elapsed_s),
                                      tilt_ratio(monitor, imu, &after->motion, impulses.felt_mps, elapsed_s)};
    /* While the IMU is still moving on its bracket there is no one tilt to be found. */
    if (monitor->distrusted && witnessed && !(ratios.tilt > 1))
        sum_forces(monitor, &impulses, elapsed_s);
    else
        forget_forces(monitor);
    pass_sentence(monitor, fmax(fmax(ratios.turn, ratios.force), ratios.tilt), witnessed, elapsed_s);
    return ratios;
}

bool imu_monitor_realign(struct imu_monitor *monitor, struct quat *turn)
{
    if (monitor->witnessed_s < REALIGN_AFTER_S)
        return false;
    const double angle_rad = slip_rad(monitor);
    const struct vec3 axis = vec3_cross(monitor->felt_mps, monitor->seen_mps);
    const bool tilted =
        angle_rad >= LEAST_SLIP_RAD && angle_rad < MOST_SLIP_RAD &&
        fabs(vec3_norm(monitor->felt_mps) / vec3_norm(monitor->seen_mps) - 1) < FORCE_MISMATCH;
    forget_forces(monitor);
    if (!tilted)
        return false;
    *turn = quat_exp(vec3_scale(axis, angle_rad / vec3_norm(axis)));
    monitor->missed_mps = (struct vec3){0, 0, 0};
    monitor->has_tilt = false;
    monitor->suspicion = 0;
    monitor->probation_s = monitor->sentence_s;
    return true;
}
