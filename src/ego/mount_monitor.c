#include "ego/mount_monitor.h"

#define STRAIGHT_LEAST_MPS 4.0
#define STRAIGHT_SIDEWAYS_MPS2 0.5
#define STRAIGHT_MEMORY_S 3.0
#define SLIPPED_COURSE_RAD 0.07 /* more than the suspension pitches under steady braking */
#define SLIPPED_ROLL_RAD 0.12   /* more than camber or a side wind explains */
#define SLIPPED_CLEARS_AT 0.6

void mount_monitor_step(struct mount_monitor *watch, struct quat attitude, struct vec3 velocity_mps,
                        double yaw_rate_radps, double elapsed_s)
{
    const double speed_mps = vec3_norm(velocity_mps);
    if (speed_mps < STRAIGHT_LEAST_MPS || fabs(speed_mps * yaw_rate_radps) > STRAIGHT_SIDEWAYS_MPS2)
        return;
    watch->straight_s = fmin(watch->straight_s + elapsed_s, STRAIGHT_MEMORY_S);
    const double gain = fmin(elapsed_s / watch->straight_s, 1);
    const struct vec3 forward = quat_rotate(quat_inverse(attitude), vec3_scale(velocity_mps, 1 / speed_mps));
    watch->forward = vec3_add(watch->forward, vec3_scale(vec3_sub(forward, watch->forward), gain));
    watch->roll_rad += gain * (quat_to_euler(attitude).roll - watch->roll_rad);

    const double course_rad = atan2(hypot(watch->forward.y, watch->forward.z), watch->forward.x);
    const double excess = fmax(course_rad / SLIPPED_COURSE_RAD, fabs(watch->roll_rad) / SLIPPED_ROLL_RAD);
    watch->slipped =
        watch->straight_s >= STRAIGHT_MEMORY_S && excess > (watch->slipped ? SLIPPED_CLEARS_AT : 1);
}
