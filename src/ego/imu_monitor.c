#include "ego/imu_monitor.h"

/* A sound gyroscope misses by its bias and noise, by a share of the turn, and by what its samples skip. */
#define TURN_MISS_RAD 0.005
#define TURN_MISS_SHARE 0.1
#define TURN_MISS_RADPS 0.15 /* times the samples' spacing */

#define FORCE_MISS_MPS2 5.0 /* the LiDAR sees little of a bump */
#define DEVIATIONS 2.5
#define STEEPEST_UP_RAD 0.2

#define GUILTY_SUSPICION 2.5 /* three sweeps running */
#define SUSPICION_FADE_PER_S 1.5
#define FIRST_SENTENCE_S 1.0
#define LONGEST_SENTENCE_S 120.0
#define SENTENCE_MEMORY_S 120.0

static bool turn_differs(const struct imu_log *imu, const struct motion *before, const struct motion *after,
                         double sigma_rad)
{
    const struct quat seen =
        quat_mul(quat_inverse(before->world_from_imu_frame.rotation), after->world_from_imu_frame.rotation);
    const struct quat felt = imu_log_turn(imu, before->t_ns, after->t_ns, before->gyro_bias_radps);
    const double allowed_rad =
        TURN_MISS_RAD + TURN_MISS_SHARE * vec3_norm(quat_log(seen)) + TURN_MISS_RADPS * imu->spacing_s;
    return vec3_norm(quat_log(quat_mul(quat_inverse(seen), felt))) > allowed_rad + sigma_rad;
}

static bool force_differs(const struct imu_log *imu, const struct motion *before, const struct motion *after,
                          double sigma_mps)
{
    const struct pose halfway =
        pose_interpolate(before->world_from_imu_frame, after->world_from_imu_frame, 0.5);
    const struct vec3 felt =
        quat_rotate(halfway.rotation, imu_log_mean(imu, before->t_ns, after->t_ns).force_mps2);
    struct vec3 seen = vec3_scale(vec3_sub(after->velocity_mps, before->velocity_mps),
                                  1 / seconds(after->t_ns - before->t_ns));
    seen.z += GRAVITY_MPS2;
    return vec3_norm(vec3_sub(felt, seen)) >
           FORCE_MISS_MPS2 + sigma_mps / seconds(after->t_ns - before->t_ns);
}

/* A smaller error that lasts shows in the filter's idea of gravity. */
bool imu_monitor_differs(const struct imu_log *imu, const struct motion *before, const struct filter *after,
                         bool firm)
{
    const struct motion *motion = &after->motion;
    return turn_differs(imu, before, motion, DEVIATIONS * filter_deviation(after, FILTER_ATTITUDE)) ||
           (firm &&
            force_differs(imu, before, motion, DEVIATIONS * filter_deviation(after, FILTER_VELOCITY))) ||
           hypot(motion->up.x, motion->up.y) > STEEPEST_UP_RAD;
}

void imu_monitor_convict(struct imu_monitor *watch)
{
    if (!watch->distrusted)
        watch->sentence_s = clamp(2 * watch->sentence_s, FIRST_SENTENCE_S, LONGEST_SENTENCE_S);
    watch->distrusted = true;
    watch->probation_s = watch->sentence_s;
}

/* Swapped axes agree with the LiDAR on every straight, hence the growing probation. */
void imu_monitor_step(struct imu_monitor *watch, bool disagrees, double elapsed_s)
{
    watch->suspicion =
        clamp(watch->suspicion + disagrees - SUSPICION_FADE_PER_S * elapsed_s, 0, GUILTY_SUSPICION);
    if (watch->suspicion >= GUILTY_SUSPICION)
        imu_monitor_convict(watch);
    else if (watch->distrusted)
        watch->probation_s -= elapsed_s;
    else
        watch->sentence_s -= watch->sentence_s * elapsed_s / SENTENCE_MEMORY_S;
    if (watch->distrusted && watch->probation_s <= 0) {
        watch->distrusted = false;
        watch->suspicion = 0;
    }
}
