#include "tools/pillion/wiring/turning.h"

#define WINDOW_NS (450 * NS_PER_MS) /* long against the LiDAR's noise, short against the gyro's bias */
#define SAMPLE_GAP_S 0.15
#define LEAST_STEP_RAD radians(2)
#define LEAST_TURN_RAD radians(10)
#define MOST_MISS 0.5 /* of the turn; a quarter turn of the axes misses by 1.4 */

void turning_add_sample(struct turning *turning, const struct imu_sample *sample)
{
    const double dt_s = seconds(sample->t_ns - turning->sample_ns);
    turning->sample_ns = sample->t_ns;
    turning->rate_radps = quat_rotate(turning->body_from_imu, sample->rate_radps);
    turning->force_sum =
        vec3_add(turning->force_sum, quat_rotate(turning->body_from_imu, sample->acceleration_mps2));
    if (dt_s < SAMPLE_GAP_S)
        turning->gyro_rad = vec3_add(turning->gyro_rad, vec3_scale(turning->rate_radps, dt_s));
    else
        turning->window_ns = 0;
}

void turning_add_report(struct turning *turning, const struct report *report)
{
    const double ahead_s = seconds(report->t_ns - turning->sample_ns);
    if (!report_has_pose(&report->status) || fabs(ahead_s) > SAMPLE_GAP_S) {
        turning->window_ns = 0;
        return;
    }
    if (report->t_ns - turning->window_ns < WINDOW_NS)
        return;
    const struct report_ego *ego = &report->ego;
    const struct quat attitude = quat_from_euler((struct euler){ego->roll, ego->pitch, ego->yaw});
    const struct vec3 gyro_rad = vec3_add(turning->gyro_rad, vec3_scale(turning->rate_radps, ahead_s));
    if (turning->window_ns) {
        const struct vec3 seen = quat_log(quat_mul(quat_inverse(turning->window_attitude), attitude));
        const struct vec3 miss = vec3_sub(vec3_sub(gyro_rad, turning->window_gyro_rad), seen);
        if (vec3_norm(seen) >= LEAST_STEP_RAD) {
            turning->turned_rad += vec3_norm(seen);
            turning->turn_squares += vec3_dot(seen, seen);
            turning->miss_squares += vec3_dot(miss, miss);
        }
    }
    turning->window_ns = report->t_ns;
    turning->window_attitude = attitude;
    turning->window_gyro_rad = gyro_rad;
}

enum turning_verdict turning_verdict(const struct turning *turning)
{
    if (turning->turned_rad < LEAST_TURN_RAD)
        return TURNING_TOO_LITTLE;
    return turning->miss_squares > square(MOST_MISS) * turning->turn_squares ? TURNING_CONTRADICTS
                                                                             : TURNING_AGREES;
}

double turning_tilt_rad(const struct turning *turning)
{
    const struct vec3 force = turning->force_sum;
    return atan2(hypot(force.x, force.y), force.z);
}
