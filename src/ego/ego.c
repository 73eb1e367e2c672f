#include "ego/ego.h"

#include <string.h>

#include "ego/imu_judge.h"
#include "ego/start/starting.h"

/* The longest that the pose is carried without a match, and still given out. */
#define INERTIAL_GAP_S 5.0
#define COASTING_GAP_S 0.6
#define UNMATCHED_S 0.45

#define SETTLING_S 0.8
#define TOP_SPEED_MPS 100.0

/* A valid report's speed is right to 2 m/s. That is 2.5 deviations at the limit, and the deviation errs on
 * the large side where it grows. */
#define PROMISED_SD_MPS 0.8
#define HOPELESS_SD_MPS 2.5 /* no match would find its landmarks again, so the search must */
#define UNKNOWN_SD_MPS 20.0

#define SUBTRACT_BASE_M 0.03
#define SUBTRACT_DEVIATIONS 2.0

/* Among many landmarks the local map may rest between sweeps: on a prior map, and without one between these
 * speeds. Slower, what stands around would take too long to be subtracted; faster, landmarks would pass
 * before they were mapped. */
enum { STANDBY_SWEEPS = 4, TOWN_SWEEPS = 2, LEAST_TOWN_MPS = 2, MOST_TOWN_MPS = 16 };

struct ego *ego_create(const struct ego_settings *settings)
{
    struct ego *ego = lined_create(sizeof *ego);
    if (!ego)
        return NULL;
    explicit_bzero(ego, sizeof *ego); /* takes its pages now, and not in the first sweeps */
    ego->subtract = settings->subtract;
    ego->vector = ego->odometry.pass.vector = ego->start.search.vector = settings->vector;
    ego->local_map = local_map_create(ego->vector);
    if (!ego->local_map) {
        lined_destroy(ego);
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
    lined_destroy(ego);
}

void ego_stiffen_world(struct ego *ego)
{
    ego->stiff_world = ego->odometry.sample.thorough = true;
}

void ego_imu(struct ego *ego, const struct imu_sample *sample)
{
    imu_log_add(&ego->imu, sample, ego->body_from_imu);
}

void ego_wheel_speed(struct ego *ego, int64_t t_ns, double speed_mps)
{
    wheel_add(&ego->aiding.wheel, t_ns, speed_mps);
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

static struct odometry_outcome follow(struct ego *ego, const struct sweep *sweep, const struct map_link *link)
{
    struct odometry *odometry = &ego->odometry;
    const double duration_s = seconds(sweep->end_ns - sweep->start_ns);
    keep_level(ego, link, duration_s);
    /* A young map shares the first velocity's error and gives it away slowly, which must not pass for a
     * slope. */
    filter_widen(&odometry->filter, FILTER_VELOCITY, square(ego->settling_mps) * duration_s);
    ego->settling_mps = fmax(ego->settling_mps - EGO_SETTLING_MPS * duration_s / SETTLING_S, 0);
    const struct motion before = odometry->filter.motion;
    const struct imu_log *imu = ego_usable_imu(ego, before.t_ns, sweep);
    if (imu)
        bike_allow_askew_imu(&odometry->filter, odometry->sample.ahead, odometry->rate_radps.z, duration_s);
    else
        bike_allow_acceleration(&odometry->filter, odometry->sample.ahead, ego->aiding.acceleration_mps2,
                                odometry->filter.inertial ? 0 : ego->aiding.unseen_s,
                                seconds(sweep_middle_ns(sweep) - before.t_ns));
    const struct odometry_outcome outcome = odometry_follow(odometry, imu, sweep, &ego->local, link);
    ego_note_rocking(ego, &before);
    ego->state.test_ratios.match = (float)outcome.test_ratio;
    ego->state.test_ratios.wheel = (float)aiding_correct(&ego->aiding, odometry, &before, outcome);
    ego_judge_imu(ego, &before, outcome.matched);
    ego->state.map_fit = outcome.prior_fit;
    ego->state.map_trusted = odometry->on_prior;
    ego->matched = outcome.matched;
    /* After a gap the prediction is too old to stand in for a match. */
    ego->unmatched_s =
        outcome.matched ? 0 : ego->unmatched_s + seconds(odometry->filter.motion.t_ns - before.t_ns);
    const bool diverged = !(vec3_norm(odometry->filter.motion.velocity_mps) < TOP_SPEED_MPS);
    if (ego->unmatched_s > UNMATCHED_S || diverged || !(ego_speed_sd_mps(ego) < HOPELESS_SD_MPS))
        ego_lose(ego);
    ego->speed_known &= !diverged;
    if (wheel_recants(&ego->aiding.wheel) && !outcome.anchored)
        ego_disown_speed(ego);
    return outcome;
}

static bool can_bridge(const struct ego *ego, const struct sweep *sweep)
{
    const int64_t from_ns = ego->odometry.filter.motion.t_ns;
    const double gap_s = seconds(sweep->start_ns - from_ns);
    if (gap_s < 0 || gap_s > (ego->state.health == EGO_TRACKING ? INERTIAL_GAP_S : EGO_START_GAP_S))
        return false;
    return gap_s < COASTING_GAP_S || ego_usable_imu(ego, from_ns, sweep);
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

static void describe_speed(struct ego *ego, const struct sweep *sweep)
{
    struct ego_state *state = &ego->state;
    const double duration_s = seconds(sweep->end_ns - sweep->start_ns);
    const bool tracking = state->health == EGO_TRACKING;
    state->speed_sd_mps = tracking ? ego_speed_sd_mps(ego) : UNKNOWN_SD_MPS;
    state->speed_promised = state->speed_sd_mps <= PROMISED_SD_MPS && ego->withheld_s <= 0;
    state->wheel_scale = ego->aiding.wheel.heard ? 1 + ego->odometry.filter.motion.wheel_scale : NAN;
    ego->withheld_s = fmax(ego->withheld_s - duration_s, 0);
    ego->starting_s += tracking ? 0 : duration_s;
    if (!state->speed_promised && (state->health != EGO_STARTING || ego->starting_s > EGO_USUAL_START_S))
        state->faults |= PILLION_FAULT_BIT(SPEED_UNKNOWN);
    if (wheel_disagrees(&ego->aiding.wheel, sweep->end_ns))
        state->faults |= PILLION_FAULT_BIT(WHEEL_DISAGREES);
}

static bool is_town_speed(const struct ego *ego)
{
    return vec3_norm(ego->state.velocity_mps) < MOST_TOWN_MPS;
}

static enum local_map_effort map_effort(const struct ego *ego)
{
    const bool lean = ego->odometry.sample.lean;
    if (ego->odometry.on_prior)
        return lean ? LOCAL_MAP_LEAN_STANDBY : LOCAL_MAP_STANDBY;
    if (!lean)
        return ego->odometry.sample.steadied ? LOCAL_MAP_STEADIED : LOCAL_MAP_USUAL;
    return is_town_speed(ego) ? LOCAL_MAP_LEAN : LOCAL_MAP_LEAN_FAST;
}

/* Without an IMU the road nearby must hold the attitude, and in town what is near must be subtracted. */
static struct sample_manner sample_manner(const struct ego *ego)
{
    const struct sweep_sample *sample = &ego->odometry.sample;
    if (ego->state.health != EGO_TRACKING)
        return (struct sample_manner){SAMPLE_EVERY_COLUMN, false};
    if (sample->thorough)
        return (struct sample_manner){SAMPLE_EVERY_COLUMN, true};
    return (struct sample_manner){sample->lean ? SAMPLE_SKIM_ALL : SAMPLE_SKIM_NEAR,
                                  sample->steadied && !ego->odometry.on_prior && !is_town_speed(ego)};
}

static void pick_sample(struct ego *ego, const struct sweep *sweep)
{
    const struct motion *motion = &ego->odometry.filter.motion;
    struct quat attitude = ego->state.world_from_body.rotation;
    struct vec3 ahead = aiding_ahead(&ego->aiding, motion);
    if (ego->state.health != EGO_TRACKING) {
        ahead = quat_rotate(attitude, start_course(&ego->start));
        ego->odometry.sample.lean = ego->odometry.sample.steadied = false;
    } else {
        /* Both are carried on to the middle of this sweep. */
        const struct vec3 rate = ego->odometry.rate_radps;
        const double duration_s = seconds(sweep->end_ns - sweep->start_ns);
        attitude = quat_mul(quat_exp(vec3_scale(rate, duration_s / 2)), attitude);
        ahead = quat_rotate(quat_exp((struct vec3){0, 0, rate.z * duration_s}), ahead);
    }
    const double height_m = quat_rotate(attitude, ego->body_from_lidar.position).z;
    ego->effort = map_effort(ego);
    const struct sample_picks *picks = local_map_draw(ego->local_map, sweep, ego->effort, sample_manner(ego));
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
        ego_lose(ego);

    ego->starting = ego->state.health != EGO_TRACKING;
    struct odometry_outcome outcome = {0};
    if (!ego->starting)
        outcome = follow(ego, sweep, link);
    else if (ego->begun)
        ego_go_on_starting(ego, sweep, scan);
    else
        ego_begin(ego, sweep);

    describe(ego, sweep);
    keep_watch(ego, sweep);
    ego_deskew(ego, sweep, scan);
    if (ego->starting) {
        start_keep(&ego->start, scan, &ego->odometry.sample.view, &ego->odometry.filter.motion);
    } else if (ego->matched && !ego->state.map_trusted && ego->odometry.landmarks_seen) {
        ego_check_speed(ego, scan, outcome);
    }
    describe_speed(ego, sweep);
    return &ego->state;
}

struct subtraction ego_subtraction(const struct ego *ego, const struct map_link *link,
                                   const struct scan *scan)
{
    if (!ego->subtract || !ego->matched)
        return (struct subtraction){0};
    const struct map_link *map = link && ego->state.map_trusted ? link : &ego->local;
    return (struct subtraction){map->voxels, voxel_frame_of_scan(scan, pose_inverse(map->world_from_map)),
                                (float)(SUBTRACT_BASE_M + SUBTRACT_DEVIATIONS * ego->state.position_sd_m),
                                (float)(SUBTRACT_DEVIATIONS * ego->state.attitude_sd_rad)};
}

static int sweeps_per_mapping(const struct ego *ego)
{
    const double speed_mps = vec3_norm(ego->state.velocity_mps);
    if (ego->effort == LOCAL_MAP_LEAN_STANDBY)
        return STANDBY_SWEEPS;
    return ego->effort == LOCAL_MAP_LEAN && speed_mps > LEAST_TOWN_MPS ? TOWN_SWEEPS : 1;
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
    } else if (ego->matched && ++ego->unmapped_sweeps >= sweeps_per_mapping(ego)) {
        ego->unmapped_sweeps = 0;
        local_map_add(ego->local_map, scan, pose_inverse(ego->local.world_from_map), road_up, ego->effort);
    }
}
