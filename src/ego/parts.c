#include "ego/parts.h"

#define LEAST_SD_MPS 0.06 /* from carrying the speed to the sweep's end, and down to the tyres */

const struct imu_log *ego_usable_imu(const struct ego *ego, int64_t from_ns, const struct sweep *sweep)
{
    return imu_monitor_allows(&ego->imu_monitor) && imu_log_covers(&ego->imu, from_ns, sweep->end_ns)
               ? &ego->imu
               : NULL;
}

void ego_deskew(const struct ego *ego, const struct sweep *sweep, struct scan *scan)
{
    const struct odometry *odometry = &ego->odometry;
    const struct pose last = odometry->trajectory.knots[TRAJECTORY_STEPS];
    const struct vec3 origin =
        voxel_centre(voxel_index_at(pose_apply(last, odometry->imu_frame_from_lidar.position)));
    struct lidar_path path;
    trajectory_lidar_path(&odometry->trajectory, odometry->imu_frame_from_lidar, origin, odometry->deskew,
                          &path);
    trajectory_deskew(&path, sweep, origin, ego->vector, scan);
}

void ego_lose(struct ego *ego)
{
    if (ego->state.health == EGO_TRACKING) {
        ego->state.health = EGO_LOST;
        ego->state.epoch++;
    }
    ego->begun = false;
}

void ego_disown_speed(struct ego *ego)
{
    ego_lose(ego);
    ego->speed_known = false;
    wheel_refuse(&ego->aiding.wheel, ego->odometry.filter.motion.t_ns);
}

void ego_note_rocking(struct ego *ego, const struct motion *before)
{
    const struct motion *now = &ego->odometry.filter.motion;
    const double elapsed_s = seconds(now->t_ns - before->t_ns);
    const struct quat turn =
        quat_mul(now->world_from_imu_frame.rotation, quat_inverse(before->world_from_imu_frame.rotation));
    rocking_step(&ego->aiding.rocking, vec3_scale(quat_log(turn), 1 / elapsed_s), elapsed_s);
}

double ego_speed_sd_mps(const struct ego *ego)
{
    const struct filter *filter = &ego->odometry.filter;
    const struct vec3 ahead = aiding_ahead(&ego->aiding, &filter->motion);
    return hypot(filter_deviation_along(filter, FILTER_VELOCITY, ahead), LEAST_SD_MPS);
}
