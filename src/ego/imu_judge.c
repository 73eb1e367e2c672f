#include "ego/imu_judge.h"

#define SLIPPING_MPS 0.4 /* what an IMU can have got wrong by the time that it is found out */
#define REALIGNED_MPS2 0.15

/* Gravity is put back to where it was before the IMU went wrong. */
static void set_imu_aside(struct ego *ego)
{
    struct filter *filter = &ego->odometry.filter;
    const double up_sd_rad = filter_deviation(filter, FILTER_UP);
    filter_reset_imu(filter);
    filter->motion.up = ego->level.up;
    filter_reset(filter, FILTER_UP, up_sd_rad);
    filter_reset(filter, FILTER_FORCE_BIAS, REALIGNED_MPS2);
    filter_widen(filter, FILTER_VELOCITY, square(SLIPPING_MPS));
}

void ego_judge_imu(struct ego *ego, const struct motion *before, bool matched)
{
    struct filter *filter = &ego->odometry.filter;
    if (!matched || seconds(filter->motion.t_ns - before->t_ns) > EGO_START_GAP_S ||
        !imu_log_covers(&ego->imu, before->t_ns, filter->motion.t_ns)) {
        imu_monitor_skip(&ego->imu_monitor);
        return;
    }
    const bool trusted = !ego->imu_monitor.distrusted;
    const struct imu_ratios ratios = imu_monitor_step(&ego->imu_monitor, &ego->imu, before, filter,
                                                      ego->aiding.unseen_s < EGO_START_GAP_S);
    ego->state.test_ratios.imu_turn = (float)ratios.turn;
    ego->state.test_ratios.imu_force = (float)ratios.force;
    ego->state.test_ratios.imu_tilt = (float)ratios.tilt;
    if (trusted && ego->imu_monitor.distrusted)
        set_imu_aside(ego);
    struct quat turn;
    if (imu_monitor_realign(&ego->imu_monitor, &turn)) {
        ego->body_from_imu = quat_normalise(quat_mul(turn, ego->body_from_imu));
        imu_log_realign(&ego->imu, turn);
    }
}
