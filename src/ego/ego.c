#include "ego/ego.h"

#include <stdlib.h>
#include <string.h>

#include "ego/aiding.h"
#include "ego/imu_monitor.h"
#include "ego/level.h"
#include "ego/start.h"
#include "map/local_map.h"
#include "map/subtract.h"

/* The longest that the pose is carried without a match, and still given out. */
#define INERTIAL_GAP_S 5.0
#define COASTING_GAP_S 0.6
#define UNMATCHED_S 0.45
#define START_GAP_S 0.3
#define SPEED_MEMORY_S 10.0

#define STARTED_MPS 0.3 /* deviations after a start */
#define SETTLING_MPS 0.5
#define SETTLING_S 0.8
#define STARTED_SPIN_RADPS 0.05
#define TOP_SPEED_MPS 100.0
#define ROAD_STEEPEST_RAD 0.45 /* an IMU by which the road is steeper is not mounted as the settings say */

/* A valid report's speed is right to 2 m/s. That is 2.5 deviations at the limit, and the deviation errs on
 * the large side where it grows. */
#define PROMISED_SD_MPS 0.8
#define HOPELESS_SD_MPS 2.5 /* no match would find its landmarks again, so the search must */
#define UNKNOWN_SD_MPS 20.0
#define LEAST_SD_MPS 0.06 /* from carrying the speed to the sweep's end, and down to the tyres */
#define SEARCHED_SD_MPS 0.6
#define USUAL_START_S 0.55
#define RECOVERY_S 0.45  /* after a longer start the tracks, too, must be found before a report is whole */
#define SLIPPING_MPS 0.4 /* what an IMU can have got wrong by the time that it is found out */
#define REALIGNED_MPS2 0.15

#define SUBTRACT_BASE_M 0.03
#define SUBTRACT_DEVIATIONS 2.0

enum { LEAST_SAMPLE = 100, START_TURN_SWEEPS = 8 };

struct ego {
    bool subtract, vector, stiff_world;
    struct quat body_from_imu;
    struct pose body_from_lidar, imu_frame_from_body;

    struct ego_state state;
    bool begun;       /* the filter holds an earlier sweep to go on from */
    bool speed_known; /* the last speed is a fair guess for a new start */
    bool matched;     /* the latest sweep may go into the local map */
    bool starting;    /* the latest sweep was part of a start */
    unsigned start_sweeps;
    double starting_s; /* for which the start has gone on */
    double withheld_s; /* for which the speed is still not promised, whatever its deviation */
    int64_t matched_ns;
    double matched_speed_mps;      /* at the latest match */
    double settling_mps;           /* per root second */
    double unmatched_s;            /* of sweeps in a row that did not */
    struct vec3 mean_velocity_mps; /* of the body, over the latest sweep */

    struct local_map *local_map;
    struct map_link local;
    struct start start;
    struct level level;
    struct imu_monitor imu_monitor;
    struct imu_log imu;
    struct aiding aiding;
    struct odometry odometry;
};

struct ego *ego_create(const struct ego_settings *settings)
{
    struct ego *ego = calloc(1, sizeof *ego);
    if (!ego)
        return NULL;
    explicit_bzero(ego, sizeof *ego); /* takes its pages now, and not in the first sweeps */
    ego->subtract = settings->subtract;
    ego->vector = ego->odometry.pass.vector = ego->start.search.vector = settings->vector;
    ego->local_map = local_map_create(ego->vector);
    if (!ego->local_map) {
        free(ego);
        return NULL;
    }
    ego->local = (struct map_link){local_map_voxels(ego->local_map), POSE_IDENTITY};
    const struct pose body_from_imu = settings->body_from_imu;
    ego->body_from_imu = body_from_imu.rotation;
    ego->body_from_lidar = settings->body_from_lidar;
    ego->imu_frame_from_body = (struct pose){QUAT_IDENTITY, vec3_scale(body_from_imu.position, -1)};
    ego->odometry.imu_frame_from_lidar = pose_compose(ego->imu_frame_from_body, ego->body_from_lidar);
    ego->start.tyres = ego->aiding.tyres = ego->imu_frame_from_body.position;
    ego->odometry.deskew = settings->deskew;
    ego->state.world_from_body = POSE_IDENTITY;
    aiding_begin(&ego->aiding, start_course(&ego->start));
    wheel_reset_scale(&ego->odometry.filter);
    return ego;
}

void ego_destroy(struct ego *ego)
{
    if (ego)
        local_map_destroy(ego->local_map);
    free(ego);
}

void ego_stiffen_world(struct ego *ego)
{
    ego->stiff_world = true;
}

void ego_imu(struct ego *ego, const struct imu_sample *sample)
{
    imu_log_add(&ego->imu, sample, ego->body_from_imu);
}

void ego_wheel_speed(struct ego *ego, int64_t t_ns, double speed_mps)
{
    wheel_add(&ego->aiding.wheel, t_ns, speed_mps);
}

/* NULL unless the IMU is fit to carry the filter from a time to the sweep's end. */
static const struct imu_log *usable_imu(const struct ego *ego, int64_t from_ns, const struct sweep *sweep)
{
    return imu_monitor_allows(&ego->imu_monitor) && imu_log_covers(&ego->imu, from_ns, sweep->end_ns)
               ? &ego->imu
               : NULL;
}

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

/* Puts the filter where the bike was last known to be, knowing at most how fast it went. */
static void begin(struct ego *ego, const struct sweep *sweep)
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
    odometry_predict(odometry, usable_imu(ego, sweep->start_ns, sweep), sweep);

    /* That attitude belongs to the middle of the sweep. */
    const struct vec3 back = quat_log(
        quat_mul(body.rotation, quat_inverse(odometry->filter.motion.world_from_imu_frame.rotation)));
    const double error[FILTER_SIZE] = {[FILTER_ATTITUDE] = back.x, back.y, back.z};
    odometry_correct(odometry, error);

    level_begin(&ego->level);
    ego->begun = odometry->sample.pixel_count >= LEAST_SAMPLE;
    start_begin(&ego->start);
}

static void deskew(const struct ego *ego, const struct sweep *sweep, struct scan *scan)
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

static void lose(struct ego *ego)
{
    if (ego->state.health == EGO_TRACKING) {
        ego->state.health = EGO_LOST;
        ego->state.epoch++;
    }
    ego->begun = false;
}

static void disown_speed(struct ego *ego)
{
    lose(ego);
    ego->speed_known = false;
    wheel_refuse(&ego->aiding.wheel, ego->odometry.filter.motion.t_ns);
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
    ego->settling_mps = SETTLING_MPS;
    ego->unmatched_s = ego->odometry.unanchored_s = 0;
    ego->withheld_s = ego->starting_s > USUAL_START_S ? RECOVERY_S : 0;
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

static void note_rocking(struct ego *ego, const struct motion *before)
{
    const struct motion *now = &ego->odometry.filter.motion;
    const double elapsed_s = seconds(now->t_ns - before->t_ns);
    const struct quat turn =
        quat_mul(now->world_from_imu_frame.rotation, quat_inverse(before->world_from_imu_frame.rotation));
    rocking_step(&ego->aiding.rocking, vec3_scale(quat_log(turn), 1 / elapsed_s), elapsed_s);
}

static void go_on_starting(struct ego *ego, const struct sweep *sweep, struct scan *scan)
{
    struct odometry *odometry = &ego->odometry;
    const struct motion before = odometry->filter.motion;
    /* The IMU cannot be judged yet, and may be why the start drags on, so it is left out by turns. */
    const bool with_imu = ego->start_sweeps++ / START_TURN_SWEEPS % 2 == 0;
    odometry_predict(odometry, with_imu ? usable_imu(ego, odometry->filter.motion.t_ns, sweep) : NULL, sweep);
    deskew(ego, sweep, scan);
    const struct start_match match = start_match(&ego->start, scan, &odometry->sample, &odometry->filter,
                                                 &ego->local, wheel_mps(ego), ego->vector);
    odometry_correct(odometry, match.error);
    ego->begun = match.found;
    note_rocking(ego, &before);
    /* With a wrong speed, traffic that keeps pace would seem to stand. Better to give no pose than that. */
    if (match.pinned)
        finish_start(ego);
    else if (match.by_wheel)
        start_by_wheel(ego);
    else if (match.blank && rocking_shows_rest(&ego->aiding.rocking))
        start_at_rest(ego);
}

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

static void judge_imu(struct ego *ego, const struct motion *before, bool matched)
{
    struct filter *filter = &ego->odometry.filter;
    if (!matched || seconds(filter->motion.t_ns - before->t_ns) > START_GAP_S ||
        !imu_log_covers(&ego->imu, before->t_ns, filter->motion.t_ns)) {
        imu_monitor_skip(&ego->imu_monitor);
        return;
    }
    const bool trusted = !ego->imu_monitor.distrusted;
    const struct imu_ratios ratios =
        imu_monitor_step(&ego->imu_monitor, &ego->imu, before, filter, ego->aiding.unseen_s < START_GAP_S);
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

/* Turns the world about the bike, and the local map with it. A prior map holds the world fast. */
static void keep_level(struct ego *ego, const struct map_link *link, double elapsed_s)
{
    if (link || ego->imu_monitor.suspicion > 0)
        return;
    struct filter *filter = &ego->odometry.filter;
    const struct quat turn = level_world_turn(&ego->level, filter, ego->stiff_world, elapsed_s);
    const struct vec3 centre = filter->motion.world_from_imu_frame.position;
    filter_turn_world(filter, turn);
    ego->local.world_from_map = pose_compose((struct pose){turn, vec3_sub(centre, quat_rotate(turn, centre))},
                                             ego->local.world_from_map);
}

static double speed_sd_mps(const struct ego *ego)
{
    const struct filter *filter = &ego->odometry.filter;
    const struct vec3 ahead = aiding_ahead(&ego->aiding, &filter->motion);
    return hypot(filter_deviation_along(filter, FILTER_VELOCITY, ahead), LEAST_SD_MPS);
}

static struct odometry_outcome follow(struct ego *ego, const struct sweep *sweep, const struct map_link *link)
{
    struct odometry *odometry = &ego->odometry;
    const double duration_s = seconds(sweep->end_ns - sweep->start_ns);
    keep_level(ego, link, duration_s);
    /* A young map shares the first velocity's error and gives it away slowly, which must not pass for a
     * slope. */
    filter_widen(&odometry->filter, FILTER_VELOCITY, square(ego->settling_mps) * duration_s);
    ego->settling_mps = fmax(ego->settling_mps - SETTLING_MPS * duration_s / SETTLING_S, 0);
    const struct motion before = odometry->filter.motion;
    const struct imu_log *imu = usable_imu(ego, before.t_ns, sweep);
    if (imu)
        bike_allow_askew_imu(&odometry->filter, odometry->sample.ahead, odometry->rate_radps.z, duration_s);
    else
        bike_allow_acceleration(&odometry->filter, odometry->sample.ahead, ego->aiding.acceleration_mps2,
                                odometry->filter.inertial ? 0 : ego->aiding.unseen_s,
                                seconds(sweep_middle_ns(sweep) - before.t_ns));
    const struct odometry_outcome outcome = odometry_follow(odometry, imu, sweep, &ego->local, link);
    note_rocking(ego, &before);
    ego->state.test_ratios.match = (float)outcome.test_ratio;
    ego->state.test_ratios.wheel = (float)aiding_correct(&ego->aiding, odometry, &before, outcome);
    judge_imu(ego, &before, outcome.matched);
    ego->state.map_fit = outcome.prior_fit;
    ego->state.map_trusted = odometry->on_prior;
    ego->matched = outcome.matched;
    /* After a gap the prediction is too old to stand in for a match. */
    ego->unmatched_s =
        outcome.matched ? 0 : ego->unmatched_s + seconds(odometry->filter.motion.t_ns - before.t_ns);
    const bool diverged = !(vec3_norm(odometry->filter.motion.velocity_mps) < TOP_SPEED_MPS);
    if (ego->unmatched_s > UNMATCHED_S || diverged || !(speed_sd_mps(ego) < HOPELESS_SD_MPS))
        lose(ego);
    ego->speed_known &= !diverged;
    if (wheel_recants(&ego->aiding.wheel) && !outcome.anchored)
        disown_speed(ego);
    return outcome;
}

static bool can_bridge(const struct ego *ego, const struct sweep *sweep)
{
    const int64_t from_ns = ego->odometry.filter.motion.t_ns;
    const double gap_s = seconds(sweep->start_ns - from_ns);
    if (gap_s < 0 || gap_s > (ego->state.health == EGO_TRACKING ? INERTIAL_GAP_S : START_GAP_S))
        return false;
    return gap_s < COASTING_GAP_S || usable_imu(ego, from_ns, sweep);
}

static void describe(struct ego *ego, const struct sweep *sweep)
{
    const struct trajectory *trajectory = &ego->odometry.trajectory;
    const struct filter *filter = &ego->odometry.filter;
    struct ego_state *state = &ego->state;
    const double elapsed_s = fmax(seconds(sweep->end_ns - state->t_ns), trajectory->duration_s);
    state->t_ns = sweep->end_ns;
    state->world_from_body = pose_compose(trajectory->knots[TRAJECTORY_STEPS], ego->imu_frame_from_body);
    state->world_from_lidar = pose_compose(state->world_from_body, ego->body_from_lidar);
    state->level_from_world = level_turn_to_z(ego->level.up);
    state->yaw_rate_radps = trajectory_rate_radps(trajectory, TRAJECTORY_STEPS / 2, TRAJECTORY_STEPS).z;
    state->position_sd_m = filter_deviation(filter, FILTER_POSITION);
    state->attitude_sd_rad = filter_deviation(filter, FILTER_ATTITUDE);

    /* A whole sweep's mean is clear of vibration, and is carried on to the end. */
    const struct vec3 start = pose_apply(trajectory->knots[0], ego->imu_frame_from_body.position);
    const struct vec3 mean =
        vec3_scale(vec3_sub(state->world_from_body.position, start), 1 / trajectory->duration_s);
    const struct vec3 acceleration =
        vec3_scale(vec3_sub(mean, ego->mean_velocity_mps), ego->matched / elapsed_s);
    state->velocity_mps = vec3_add(mean, vec3_scale(acceleration, trajectory->duration_s / 2));
    ego->mean_velocity_mps = mean;
}

static void keep_watch(struct ego *ego, const struct sweep *sweep)
{
    struct ego_state *state = &ego->state;
    struct filter *filter = &ego->odometry.filter;
    if (ego->matched) {
        ego->matched_ns = sweep->end_ns;
        ego->matched_speed_mps =
            quat_rotate(quat_inverse(state->world_from_body.rotation), state->velocity_mps).x;
        level_aid(&ego->level, filter, filter->inertial ? &ego->imu : NULL, sweep, ego->body_from_lidar);
    }
    state->faults = ego->imu_monitor.distrusted ? PILLION_FAULT_BIT(IMU_DISAGREES) : 0;
}

static void check_speed(struct ego *ego, const struct scan *scan, struct odometry_outcome outcome)
{
    struct filter *filter = &ego->odometry.filter;
    double found_mps;
    const enum start_finding finding =
        start_check(&ego->start, scan, &ego->odometry.sample.view, filter, outcome.fixed, &found_mps);
    if (finding == START_AGREES && !outcome.anchored && speed_sd_mps(ego) > SEARCHED_SD_MPS / 2) {
        const struct vec3 ahead = aiding_ahead(&ego->aiding, &filter->motion);
        const double jacobian[FILTER_SIZE] = {[FILTER_VELOCITY] = ahead.x, ahead.y, ahead.z};
        filter_observe(filter, jacobian, found_mps - vec3_dot(ahead, filter->motion.velocity_mps),
                       SEARCHED_SD_MPS);
        ego->aiding.unseen_s = 0;
    } else if (finding == START_DOUBTS) {
        ego->withheld_s = fmax(ego->withheld_s, 1e-3);
    } else if (finding == START_REFUTES) {
        disown_speed(ego);
    }
}

static void describe_speed(struct ego *ego, const struct sweep *sweep)
{
    struct ego_state *state = &ego->state;
    const double duration_s = seconds(sweep->end_ns - sweep->start_ns);
    const bool tracking = state->health == EGO_TRACKING;
    state->speed_sd_mps = tracking ? speed_sd_mps(ego) : UNKNOWN_SD_MPS;
    state->speed_promised = state->speed_sd_mps <= PROMISED_SD_MPS && ego->withheld_s <= 0;
    state->wheel_scale = ego->aiding.wheel.heard ? 1 + ego->odometry.filter.motion.wheel_scale : NAN;
    ego->withheld_s = fmax(ego->withheld_s - duration_s, 0);
    ego->starting_s += tracking ? 0 : duration_s;
    if (!state->speed_promised && (state->health != EGO_STARTING || ego->starting_s > USUAL_START_S))
        state->faults |= PILLION_FAULT_BIT(SPEED_UNKNOWN);
    if (wheel_disagrees(&ego->aiding.wheel, sweep->end_ns))
        state->faults |= PILLION_FAULT_BIT(WHEEL_DISAGREES);
}

static enum local_map_effort map_effort(const struct ego *ego)
{
    return ego->odometry.on_prior ? LOCAL_MAP_STANDBY : LOCAL_MAP_USUAL;
}

static void pick_sample(struct ego *ego, const struct sweep *sweep)
{
    const struct motion *motion = &ego->odometry.filter.motion;
    struct quat attitude = ego->state.world_from_body.rotation;
    struct vec3 ahead = aiding_ahead(&ego->aiding, motion);
    if (ego->state.health != EGO_TRACKING) {
        ahead = quat_rotate(attitude, start_course(&ego->start));
        ego->odometry.sample.lean = false;
    } else {
        /* Both are carried on to the middle of this sweep. */
        const struct vec3 rate = ego->odometry.rate_radps;
        const double duration_s = seconds(sweep->end_ns - sweep->start_ns);
        attitude = quat_mul(quat_exp(vec3_scale(rate, duration_s / 2)), attitude);
        ahead = quat_rotate(quat_exp((struct vec3){0, 0, rate.z * duration_s}), ahead);
    }
    const double height_m = quat_rotate(attitude, ego->body_from_lidar.position).z;
    const struct sample_picks *picks = local_map_draw(ego->local_map, sweep, map_effort(ego));
    sweep_sample_pick(&ego->odometry.sample, sweep, picks, quat_mul(attitude, ego->body_from_lidar.rotation),
                      height_m, ahead, ego->vector);
}

const struct ego_state *ego_sweep(struct ego *ego, const struct sweep *sweep, const struct map_link *link,
                                  struct scan *scan)
{
    ego->matched = ego->state.map_trusted = false;
    ego->state.map_fit = 0;
    ego->state.test_ratios = (struct test_ratios){NAN, NAN, NAN, NAN, NAN};
    imu_log_foresee(&ego->imu, sweep->end_ns);
    pick_sample(ego, sweep);
    if (ego->begun && !can_bridge(ego, sweep))
        lose(ego);

    ego->starting = ego->state.health != EGO_TRACKING;
    struct odometry_outcome outcome = {0};
    if (!ego->starting)
        outcome = follow(ego, sweep, link);
    else if (ego->begun)
        go_on_starting(ego, sweep, scan);
    else
        begin(ego, sweep);

    describe(ego, sweep);
    keep_watch(ego, sweep);
    deskew(ego, sweep, scan);
    if (ego->starting) {
        start_keep(&ego->start, scan, &ego->odometry.sample.view, &ego->odometry.filter.motion);
    } else if (ego->matched && !ego->state.map_trusted && ego->odometry.landmarks_seen) {
        check_speed(ego, scan, outcome);
    }
    describe_speed(ego, sweep);
    return &ego->state;
}

void ego_subtract(struct ego *ego, const struct map_link *link, struct scan *scan)
{
    if (!ego->subtract || !ego->matched)
        return;
    const struct map_link *map = link && ego->state.map_trusted ? link : &ego->local;
    const struct subtract_tolerance tolerance = {
        (float)(SUBTRACT_BASE_M + SUBTRACT_DEVIATIONS * ego->state.position_sd_m),
        (float)(SUBTRACT_DEVIATIONS * ego->state.attitude_sd_rad)};
    subtract(scan, map->voxels, pose_inverse(map->world_from_map), tolerance, ego->vector);
}

void ego_remember(struct ego *ego, const struct scan *scan)
{
    odometry_note_movers(&ego->odometry, scan);
    const struct vec3 ahead = ego->odometry.sample.ahead;
    const struct vec3 road_up = vec3_cross(ahead, (struct vec3){-ahead.y, ahead.x, 0});
    if (ego->starting) {
        /* Earlier sweeps were bent by a velocity that is now known to be wrong. */
        local_map_clear(ego->local_map);
        ego->local.world_from_map = POSE_IDENTITY;
        local_map_add(ego->local_map, scan, POSE_IDENTITY, road_up, LOCAL_MAP_FIRST);
    } else if (ego->matched) {
        local_map_add(ego->local_map, scan, pose_inverse(ego->local.world_from_map), road_up,
                      map_effort(ego));
    }
}
