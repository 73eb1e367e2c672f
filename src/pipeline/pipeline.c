#include "pipeline/pipeline.h"

#include "alerts/alerts.h"
#include "detect/ground.h"
#include "ego/mount/monitor.h"
#include "pipeline/stage_settings.h"
#include "relocalise/locator.h"
#include "track/tracker.h"

struct pipeline {
    struct stage_probe probe;
    struct ego *ego;
    struct pose body_from_lidar;
    struct mount_monitor mount;
    struct ground *ground;
    struct locator *locator;
    struct detector *detector;
    struct tracker *tracker;
    struct road *road;
    struct alerts alerts;
    const struct ego_state *state; /* of the latest sweep */
    struct report_ego last_ego;
    bool vector, started;
    bool unseen; /* nobody looks at the points */
    uint32_t epoch;
    struct scan scan;
};

struct pipeline *pipeline_create(const struct config *config, const struct map_source *map,
                                 struct stage_probe probe)
{
    struct pipeline *p = lined_create(sizeof *p);
    if (!p)
        return NULL;
    CLAIM_USUAL_PIXELS(p->scan.x), CLAIM_USUAL_PIXELS(p->scan.y), CLAIM_USUAL_PIXELS(p->scan.z);
    CLAIM_USUAL_PIXELS(p->scan.height_m);
    p->probe = probe;
    p->vector = config_use_vector(config);
    p->body_from_lidar = config_body_from_lidar(config);
    const struct ego_settings ego = pipeline_ego_settings(config);
    const struct road_settings road = pipeline_road_settings(config);
    p->ego = ego_create(&ego);
    p->ground = ground_create(p->vector);
    p->locator = locator_create(map, p->vector);
    p->detector = detector_create(&config->detect, p->vector);
    p->tracker = tracker_create(&config->track, &config->detect, p->vector);
    p->road = road_create(&road);
    alerts_init(&p->alerts, &config->alerts, &config->bike);
    if (p->ego && p->ground && p->locator && p->detector && p->tracker && p->road)
        return p;
    pipeline_destroy(p);
    return NULL;
}

void pipeline_destroy(struct pipeline *pipeline)
{
    if (!pipeline)
        return;
    road_destroy(pipeline->road);
    tracker_destroy(pipeline->tracker);
    detector_destroy(pipeline->detector);
    locator_destroy(pipeline->locator);
    ground_destroy(pipeline->ground);
    ego_destroy(pipeline->ego);
    lined_destroy(pipeline);
}

void pipeline_stiffen_world(struct pipeline *pipeline)
{
    ego_stiffen_world(pipeline->ego);
}

void pipeline_show_points(struct pipeline *pipeline, bool shown)
{
    pipeline->unseen = !shown;
}

void pipeline_imu(struct pipeline *pipeline, const struct imu_sample *sample)
{
    ego_imu(pipeline->ego, sample);
}

void pipeline_wheel_speed(struct pipeline *pipeline, int64_t t_ns, double speed_mps)
{
    ego_wheel_speed(pipeline->ego, t_ns, speed_mps);
}

static void finished(const struct pipeline *p, enum stage stage)
{
    if (p->probe.done)
        p->probe.done(p->probe.user, stage);
}

/* Keeps the sensors' part of the status, and empties the rest. */
static void begin_report(int64_t t_ns, struct report *out)
{
    out->t_ns = t_ns;
    out->status = (struct report_status){
        .lidar = out->status.lidar, .imu = out->status.imu, .faults = out->status.faults};
    out->track_count = out->alert_count = 0;
    out->path.count = out->corridor_left.count = out->corridor_right.count = 0;
}

static struct report_ego describe_ego(const struct ego_state *ego)
{
    const struct vec3 at = ego->world_from_body.position;
    const struct euler attitude =
        quat_to_euler(quat_mul(ego->level_from_world, ego->world_from_body.rotation));
    const struct quat bike_from_world = quat_exp((struct vec3){0, 0, -attitude.yaw});
    const struct vec3 lidar = quat_rotate(bike_from_world, vec3_sub(ego->world_from_lidar.position, at));
    return (struct report_ego){
        .x = at.x,
        .y = at.y,
        .z = at.z,
        .roll = attitude.roll,
        .pitch = attitude.pitch,
        .yaw = attitude.yaw,
        .speed = quat_rotate(bike_from_world, ego->velocity_mps).x,
        .speed_sd = ego->speed_sd_mps,
        .wheel_scale = ego->wheel_scale,
        .test_ratios = ego->test_ratios,
        .yaw_rate = ego->yaw_rate_radps,
        .lidar = {lidar.x, lidar.y, lidar.z},
    };
}

static void describe_localisation(const struct ego_state *ego, struct report *out)
{
    struct report_status *status = &out->status;
    status->faults |= ego->faults | (ego->health == EGO_LOST ? PILLION_FAULT_BIT(POSE_LOST) : 0);
    status->valid = ego->speed_promised && status->lidar == PILLION_LIDAR_OK;
    if (ego->health == EGO_TRACKING)
        status->localisation = out->ego.on_map ? PILLION_ON_MAP : PILLION_ODOMETRY;
    else
        status->localisation = ego->health == EGO_LOST ? PILLION_LOST : PILLION_STARTING;
}

/* With the LiDAR turned, everything would be reported in the wrong place. */
static void check_mounting(struct pipeline *p, const struct sweep *sweep, struct report *out)
{
    const struct mount_motion motion = {
        .known = report_has_pose(&out->status),
        .velocity_mps = quat_rotate(quat_inverse(p->state->world_from_body.rotation), p->state->velocity_mps),
        .roll_rad = out->ego.roll,
        .yaw_rate_radps = out->ego.yaw_rate};
    const uint64_t faults = mount_monitor_step(&p->mount, sweep, p->body_from_lidar, &motion);
    out->status.faults |= faults;
    out->status.valid &= !faults;
}

const struct scan *pipeline_sweep(struct pipeline *pipeline, const struct sweep *sweep, struct report *out)
{
    struct pipeline *p = pipeline;
    struct scan *scan = &p->scan;
    begin_report(sweep->end_ns, out);

    const struct ego_state *ego = p->state = ego_sweep(p->ego, sweep, locator_link(p->locator), scan);
    out->ego = describe_ego(ego);
    locator_report(p->locator, ego, out);
    describe_localisation(ego, out);
    check_mounting(p, sweep, out);
    finished(p, STAGE_EGO);

    ground_label(p->ground, ego->world_from_body, scan);
    finished(p, STAGE_GROUND);

    const struct subtraction map = ego_subtraction(p->ego, locator_link(p->locator), scan);
    /* Comparing sweeps whose poses disagree would set the whole street moving. */
    const bool forget = ego->epoch != p->epoch || ego->health != EGO_TRACKING;
    const struct detections detections =
        detector_run(p->detector, scan, &map, tracker_path(p->tracker, scan), forget);
    if (!p->unseen)
        KERNEL_PICK(p->vector, subtract_novel)(&map, scan);
    finished(p, STAGE_DETECT);

    if (forget)
        tracker_forget(p->tracker);
    detector_learn(p->detector, tracker_update(p->tracker, &detections, &out->ego), scan);
    tracker_report(p->tracker, out);
    finished(p, STAGE_TRACK);

    road_run(p->road, scan, locator_place(p->locator), out);
    tracker_note_road(p->tracker, out);
    finished(p, STAGE_ROAD);

    alerts_update(&p->alerts, road_lane(p->road), out);
    finished(p, STAGE_ALERTS);

    p->epoch = ego->epoch;
    p->last_ego = out->ego;
    p->started |= ego->health != EGO_STARTING;
    return scan;
}

void pipeline_prepare_next(struct pipeline *pipeline)
{
    struct pipeline *p = pipeline;
    ego_remember(p->ego, &p->scan);
    finished(p, STAGE_REMEMBER);

    locator_work(p->locator, &p->scan, p->state);
    finished(p, STAGE_LOCATE);
}

void pipeline_idle(struct pipeline *pipeline, int64_t t_ns, struct report *out)
{
    begin_report(t_ns, out);
    out->ego = pipeline->last_ego;
    out->ego.on_map = false;
    out->status.localisation = pipeline->started ? PILLION_LOST : PILLION_STARTING;
}
