#include "ego/start/starting.h"

#define SPEED_MEMORY_S 10.0
#define STARTED_MPS 0.3 /* deviations after a start */
#define STARTED_SPIN_RADPS 0.05
#define ROAD_STEEPEST_RAD 0.45 /* an IMU by which the road is steeper is not mounted as the settings say */
#define SEARCHED_SD_MPS 0.6
#define RECOVERY_S 0.45 /* after a longer start the tracks, too, must be found before a report is whole */

enum { LEAST_SAMPLE = 100, START_TURN_SWEEPS = 8 };

/* Along the body's axes: by the IMU's own attitude, else by the road, else straight up. */
static struct vec3 first_up(struct ego *ego, const struct sweep *sweep)
{
    struct vec3 road = {0, 0, 1}, device;
    const bool has_road = level_find_road(sweep, ego->body_from_lidar, &road);
    if (ego->imu_monitor.distrusted || !imu_log_up(&ego->imu, sweep_middle_ns(sweep), &device))
        return road;
    if (vec3_dot(road, device) > (has_road ? cos(ROAD_STEEPEST_RAD) : 0))
        return device;
    imu_monitor_convict(&ego->imu_monitor);
    return road;
}

static double wheel_mps(const struct ego *ego)
{
    const struct filter *filter = &ego->odometry.filter;
    return wheel_speed_mps(&ego->aiding.wheel, filter,
                           quat_to_euler(filter->motion.world_from_imu_frame.rotation).roll);
}

void ego_begin(struct ego *ego, const struct sweep *sweep)
{
    struct odometry *odometry = &ego->odometry;
    const struct pose last = ego->state.world_from_body;
    const struct pose body = {level_attitude(first_up(ego, sweep), quat_to_euler(last.rotation).yaw),
                              last.position};
    filter_restart(&odometry->filter, sweep->start_ns,
                   pose_compose(body, pose_inverse(ego->imu_frame_from_body)));
    ego->speed_known &= fabs(seconds(sweep->start_ns - ego->matched_ns)) < SPEED_MEMORY_S;
    double speed_mps = wheel_mps(ego);
    if (isnan(speed_mps))
        speed_mps = ego->speed_known ? ego->matched_speed_mps : 0;
    odometry->filter.motion.velocity_mps =
        quat_rotate(body.rotation, vec3_scale(start_course(&ego->start), speed_mps));
    odometry->rate_radps = (struct vec3){0, 0, 0};
    odometry->on_prior = false;
    odometry->usual = (struct sweep_signs){0};
    odometry_predict(odometry, ego_usable_imu(ego, sweep->start_ns, sweep), sweep);

    /* That attitude belongs to the middle of the sweep. */
    const struct vec3 back = quat_log(
        quat_mul(body.rotation, quat_inverse(odometry->filter.motion.world_from_imu_frame.rotation)));
    const double error[FILTER_SIZE] = {[FILTER_ATTITUDE] = back.x, back.y, back.z};
    odometry_correct(odometry, error);

    level_begin(&ego->level);
    ego->begun = odometry->sample.pixel_count >= LEAST_SAMPLE;
    start_begin(&ego->start);
}

/* The first matches are rough, so the IMU's attitude levels the world once more after them. */
static void level_by_device(struct ego *ego)
{
    struct motion *motion = &ego->odometry.filter.motion;
    struct vec3 up;
    if (!ego->odometry.filter.inertial || !imu_log_up(&ego->imu, motion->t_ns, &up))
        return;
    const struct vec3 turn =
        quat_log(level_turn_to_z(quat_rotate(motion->world_from_imu_frame.rotation, up)));
    const struct vec3 swerve = vec3_cross(turn, motion->velocity_mps);
    const double error[FILTER_SIZE] = {
        [FILTER_ATTITUDE] = turn.x, turn.y, turn.z, [FILTER_VELOCITY] = swerve.x, swerve.y, swerve.z};
    odometry_correct(&ego->odometry, error);
}

static void finish_start(struct ego *ego)
{
    struct filter *filter = &ego->odometry.filter;
    aiding_begin(&ego->aiding, start_course(&ego->start));
    level_by_device(ego);
    filter_reset(filter, FILTER_POSITION, 0);
    filter_reset(filter, FILTER_ATTITUDE, 0);
    filter_reset(filter, FILTER_VELOCITY, STARTED_MPS);
    filter_reset(filter, FILTER_SPIN, STARTED_SPIN_RADPS);
    ego->state.epoch += ego->state.health == EGO_LOST;
    ego->state.health = EGO_TRACKING;
    ego->settling_mps = EGO_SETTLING_MPS;
    ego->unmatched_s = ego->odometry.unanchored_s = 0;
    ego->withheld_s = ego->starting_s > EGO_USUAL_START_S ? RECOVERY_S : 0;
    ego->starting_s = 0;
    if (ego->start_sweeps > START_TURN_SWEEPS)
        ego->imu_monitor.suspicion = fmax(ego->imu_monitor.suspicion, 1);
    ego->start_sweeps = 0;
    ego->speed_known = true;
}

/* The speed is then no better than the wheel's scale, and the filter must know that the two err together. */
static void start_by_wheel(struct ego *ego)
{
    struct filter *filter = &ego->odometry.filter;
    finish_start(ego);
    const struct vec3 ahead = aiding_ahead(&ego->aiding, &filter->motion);
    wheel_set_speed(&ego->aiding.wheel, filter, ahead,
                    quat_to_euler(filter->motion.world_from_imu_frame.rotation).roll);
}

static void start_at_rest(struct ego *ego)
{
    double error[FILTER_SIZE] = {0};
    vec3_store(error + FILTER_VELOCITY, vec3_scale(ego->odometry.filter.motion.velocity_mps, -1));
    odometry_correct(&ego->odometry, error);
    ego->starting_s = 0;
    finish_start(ego);
    ego->settling_mps = 0;
    level_rest(&ego->level);
}

void ego_go_on_starting(struct ego *ego, const struct sweep *sweep, struct scan *scan)
{
    struct odometry *odometry = &ego->odometry;
    const struct motion before = odometry->filter.motion;
    /* The IMU cannot be judged yet, and may be why the start drags on, so it is left out by turns. */
    const bool with_imu = ego->start_sweeps++ / START_TURN_SWEEPS % 2 == 0;
    odometry_predict(odometry, with_imu ? ego_usable_imu(ego, odometry->filter.motion.t_ns, sweep) : NULL,
                     sweep);
    ego_deskew(ego, sweep, scan);
    const struct start_match match = start_match(&ego->start, scan, &odometry->sample, &odometry->filter,
                                                 &ego->local, wheel_mps(ego), ego->vector);
    odometry_correct(odometry, match.error);
    ego->begun = match.found;
    ego_note_rocking(ego, &before);
    /* With a wrong speed, traffic that keeps pace would seem to stand. Better to give no pose than that. */
    if (match.pinned)
        finish_start(ego);
    else if (match.by_wheel)
        start_by_wheel(ego);
    else if (match.blank && rocking_shows_rest(&ego->aiding.rocking))
        start_at_rest(ego);
}

void ego_check_speed(struct ego *ego, const struct scan *scan, struct odometry_outcome outcome)
{
    struct filter *filter = &ego->odometry.filter;
    double found_mps;
    const enum start_finding finding =
        start_check(&ego->start, scan, &ego->odometry.sample.view, filter, outcome.fixed, &found_mps);
    if (finding == START_AGREES && !outcome.anchored && ego_speed_sd_mps(ego) > SEARCHED_SD_MPS / 2) {
        const struct vec3 ahead = aiding_ahead(&ego->aiding, &filter->motion);
        const double jacobian[FILTER_SIZE] = {[FILTER_VELOCITY] = ahead.x, ahead.y, ahead.z};
        filter_observe(filter, jacobian, found_mps - vec3_dot(ahead, filter->motion.velocity_mps),
                       SEARCHED_SD_MPS);
        ego->aiding.unseen_s = 0;
    } else if (finding == START_DOUBTS) {
        ego->withheld_s = fmax(ego->withheld_s, 1e-3);
    } else if (finding == START_REFUTES) {
        ego_disown_speed(ego);
    }
}
