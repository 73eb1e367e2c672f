#include "ego/trajectory.h"

#include <stddef.h>

void trajectory_predict(struct trajectory *trajectory, struct filter *filter, const struct imu_log *imu,
                        const struct sweep *sweep)
{
    const int64_t duration_ns = sweep->end_ns - sweep->start_ns;
    trajectory->duration_s = seconds(duration_ns);
    struct motion ahead;
    for (int i = 0; i <= TRAJECTORY_STEPS; i++) {
        const int64_t t_ns = sweep->start_ns + duration_ns * i / TRAJECTORY_STEPS;
        if (i <= TRAJECTORY_STEPS / 2) {
            filter_predict(filter, imu, t_ns);
            ahead = filter->motion;
        } else {
            const struct imu_entry mean = imu ? imu_log_mean(imu, ahead.t_ns, t_ns) : (struct imu_entry){0};
            motion_advance(&ahead, imu ? &mean : NULL, t_ns);
        }
        trajectory->knots[i] = ahead.world_from_imu_frame;
    }
}

void trajectory_correct(struct trajectory *trajectory, const double *error)
{
    for (int i = 0; i <= TRAJECTORY_STEPS; i++) {
        const double from_middle_s = trajectory->duration_s * ((double)i / TRAJECTORY_STEPS - 0.5);
        double motion[6];
        for (int k = 0; k < 6; k++)
            motion[k] = error[k] + from_middle_s * error[FILTER_VELOCITY + k];
        struct pose *knot = &trajectory->knots[i];
        knot->position = vec3_add(knot->position, vec3_at(motion + FILTER_POSITION));
        knot->rotation = quat_mul(quat_exp(vec3_at(motion + FILTER_ATTITUDE)), knot->rotation);
    }
}

struct pose trajectory_at(const struct trajectory *trajectory, double since_start_s)
{
    const double step = since_start_s / trajectory->duration_s * TRAJECTORY_STEPS;
    const int before = (int)clamp(step, 0, TRAJECTORY_STEPS - 1);
    return pose_interpolate(trajectory->knots[before], trajectory->knots[before + 1], step - before);
}

struct vec3 trajectory_rate_radps(const struct trajectory *trajectory, int from_knot, int to_knot)
{
    const struct quat turn =
        quat_mul(trajectory->knots[to_knot].rotation, quat_inverse(trajectory->knots[from_knot].rotation));
    return vec3_scale(quat_log(turn), TRAJECTORY_STEPS / (trajectory->duration_s * (to_knot - from_knot)));
}

void trajectory_lidar_path(const struct trajectory *trajectory, struct pose imu_frame_from_lidar,
                           struct vec3 origin, bool deskew, struct lidar_path *out)
{
    out->steps_per_s = (float)(TRAJECTORY_STEPS / trajectory->duration_s);
    for (int i = 0; i <= TRAJECTORY_STEPS; i++) {
        struct pose lidar =
            pose_compose(trajectory->knots[deskew ? i : TRAJECTORY_STEPS / 2], imu_frame_from_lidar);
        lidar.position = vec3_sub(lidar.position, origin);
        out->knots[i] = isometry_from_pose(lidar);
    }
}

void trajectory_deskew(const struct lidar_path *path, const struct sweep *sweep, struct vec3 origin,
                       bool vector, struct scan *scan)
{
    scan->sweep = sweep;
    scan->origin = origin;
    for (int i = 0; i <= SCAN_STEPS; i++)
        scan->scan_from_lidar[i] = lidar_path_at(path, (float)i * TRAJECTORY_STEPS / SCAN_STEPS);
    KERNEL_PICK(vector, deskew)(path, sweep, scan);
}
