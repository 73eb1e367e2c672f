#include "pipeline/core.h"

#include <stdlib.h>

#include "sensors/can/can_stream.h"
#include "sensors/cover.h"
#include "sensors/lidar_stream.h"
#include "sensors/own_returns.h"
#include "sensors/xsens/imu_stream.h"

#define SILENCE_NS (250 * NS_PER_MS)
#define IMU_LATE_NS (175 * NS_PER_MS) /* the next report may be 100 ms off, and must tell within 300 ms */
#define IDLE_PERIOD_NS (100 * NS_PER_MS)
#define FLUSH_NS (200 * NS_PER_MS)         /* without a packet, the slowest turn must be over */
#define LONGEST_IDLE_NS (600 * NS_PER_S)   /* of a longer gap in a recording, only this much is reported */
#define LONGEST_SWEEP_NS (260 * NS_PER_MS) /* packets that make no sweep in this time are not making one */
#define MOST_LOSS 0.6                      /* with more of its packets lost, a sweep is no view of the road */
#define LEAST_STEP_NS (100 * NS_PER_US)
#define RIDING_MPS 2.0
#define NEVER_NS INT64_MAX

struct core {
    struct core_hooks hooks;
    uint16_t data_port;
    int64_t imu_offset_ns;
    struct own_outline outline;
    struct cover cover;
    struct vec3 up; /* in the LiDAR's frame, at the last sweep */
    struct lidar_stream *lidar;
    struct imu_stream *imu;
    struct can_stream bus;
    struct pipeline *pipeline;

    struct fault_latch latch;
    uint64_t standing_faults, host_faults, next_seq;
    bool started, imu_heard;
    int64_t now_ns;
    int64_t data_ns, position_ns, sample_ns; /* when each last came */
    int64_t reported_ns;                     /* the latest report's time */
    int64_t idle_ns;                         /* when a report without a sweep is due */
    int64_t flush_ns;
    bool idling;      /* there has been no sweep since the last such report */
    int64_t sweep_ns; /* when the last usable sweep came */
    struct report report;
};

static void describe_sensors(struct core *core, enum pillion_lidar_state lidar, uint64_t faults)
{
    struct report_status *status = &core->report.status;
    status->lidar = lidar;
    status->faults =
        faults | core->standing_faults | core->host_faults | fault_bits(&core->latch, core->now_ns);
    core->report.signals = can_stream_signals(&core->bus, core->now_ns);
    if (can_stream_is_silent(&core->bus, core->now_ns))
        status->faults |= PILLION_FAULT_BIT(CAN_SILENT);
    status->imu = PILLION_IMU_OK;
    if (!core->imu_heard) {
        status->imu = PILLION_IMU_ABSENT;
        status->faults |= PILLION_FAULT_BIT(IMU_ABSENT);
    } else if (core->now_ns - core->sample_ns >= IMU_LATE_NS) {
        status->imu = core->now_ns - core->sample_ns >= SILENCE_NS ? PILLION_IMU_STALE : PILLION_IMU_OK;
        status->faults |= PILLION_FAULT_BIT(IMU_STALE);
    }
}

static void send_report(struct core *core, const struct scan *scan)
{
    core->report.seq = core->next_seq++;
    core->reported_ns = core->report.t_ns;
    core->hooks.report(core->hooks.user, &core->report, scan);
}

static void report_idle(struct core *core)
{
    const bool silent = core->now_ns - core->data_ns >= SILENCE_NS;
    uint64_t faults = silent ? PILLION_FAULT_BIT(LIDAR_SILENT) : 0;
    const bool overheated = fault_bits(&core->latch, core->now_ns) & PILLION_FAULT_BIT(LIDAR_OVERHEATED);
    if (silent && !overheated && core->now_ns - core->position_ns < SILENCE_NS)
        faults |= PILLION_FAULT_BIT(LIDAR_NO_RANGE_DATA);
    describe_sensors(core, silent ? PILLION_LIDAR_SILENT : PILLION_LIDAR_OK, faults);
    pipeline_idle(core->pipeline, core->now_ns, &core->report);
    send_report(core, NULL);
    core->idling = true;
    core->idle_ns = core->now_ns + IDLE_PERIOD_NS;
}

/* Old data is never published as new, and sweeps cannot come faster than the rotor turns. */
static bool is_timely(struct core *core, const struct sweep *sweep)
{
    const int64_t ahead_ns = sweep->end_ns - core->reported_ns;
    if (ahead_ns >= (core->idling ? LEAST_STEP_NS : (sweep->end_ns - sweep->start_ns) / 2))
        return true;
    /* Both come at 10 Hz, so a sweep that an idle report has just overtaken would meet the same fate each
     * time. */
    if (core->idling && ahead_ns > -IDLE_PERIOD_NS / 2)
        core->idle_ns = core->reported_ns + IDLE_PERIOD_NS * 3 / 2;
    return false;
}

static void report_sweep(struct core *core, struct sweep *sweep)
{
    const bool covered = cover_mark(&core->cover, core->up, sweep);
    if (core->hooks.probe.done)
        core->hooks.probe.done(core->hooks.probe.user, STAGE_DECODE);
    core->idling = false;
    core->sweep_ns = core->now_ns;
    if (covered) {
        describe_sensors(core, PILLION_LIDAR_BLOCKED, PILLION_FAULT_BIT(LIDAR_BLOCKED));
        pipeline_idle(core->pipeline, sweep->end_ns, &core->report);
        send_report(core, NULL);
        return;
    }
    describe_sensors(core, PILLION_LIDAR_OK, 0);
    const struct scan *scan = pipeline_sweep(core->pipeline, sweep, &core->report);
    const vec4s *axes = scan->scan_from_lidar[SCAN_STEPS].col;
    core->up = (struct vec3){axes[0].z, axes[1].z, axes[2].z};
    send_report(core, scan);
    pipeline_prepare_next(core->pipeline);
}

static void take_sweep(void *user, struct sweep *sweep, double lost_share)
{
    struct core *core = user;
    if (lost_share > MOST_LOSS || !is_timely(core, sweep))
        return;
    report_sweep(core, sweep);
    const struct report *report = &core->report;
    if (report->status.valid && fabs(report->ego.speed) > RIDING_MPS &&
        !(report->status.faults & PILLION_FAULT_BIT(IMU_DISAGREES)))
        lidar_stream_vouch(core->lidar, sweep->end_ns - sweep->start_ns);
}

static void take_sample(void *user, const struct imu_sample *sample)
{
    struct core *core = user;
    core->imu_heard = true;
    core->sample_ns = core->now_ns;
    pipeline_imu(core->pipeline, sample);
}

struct core *core_create(const struct config *config, const struct map_source *map, struct core_hooks hooks)
{
    struct core *core = calloc(1, sizeof *core);
    if (!core)
        return NULL;
    core->hooks = hooks;
    core->data_port = (uint16_t)config->lidar.port;
    core->imu_offset_ns = nanoseconds(config->imu.time_offset_ms / 1000);
    core->outline = own_outline_of(&config->bike, config_body_from_lidar(config), config_use_vector(config));
    cover_init(&core->cover, &config->lidar);
    core->up = quat_rotate(quat_inverse(config_body_from_lidar(config).rotation), (struct vec3){0, 0, 1});
    core->standing_faults = config->lidar.calibrated ? 0 : PILLION_FAULT_BIT(NOT_CALIBRATED);
    core->position_ns = core->reported_ns = LONG_AGO_NS;
    core->flush_ns = NEVER_NS;
    core->lidar = lidar_stream_create(&config->lidar, &config->bike, config_use_vector(config), &core->latch,
                                      take_sweep, core);
    core->imu = imu_stream_create(&config->imu, &core->latch, take_sample, core);
    core->pipeline = pipeline_create(config, map, hooks.probe);
    if (core->lidar && core->imu && core->pipeline)
        return core;
    core_destroy(core);
    return NULL;
}

void core_destroy(struct core *core)
{
    if (!core)
        return;
    pipeline_destroy(core->pipeline);
    imu_stream_destroy(core->imu);
    lidar_stream_destroy(core->lidar);
    free(core);
}

void core_stiffen_world(struct core *core)
{
    pipeline_stiffen_world(core->pipeline);
}

void core_show_points(struct core *core, bool shown)
{
    pipeline_show_points(core->pipeline, shown);
}

void core_use_lasers(struct core *core, const struct velodyne_lasers *lasers)
{
    lidar_stream_use_lasers(core->lidar, lasers);
}

struct lidar_tally core_lidar_tally(const struct core *core)
{
    return lidar_stream_tally(core->lidar);
}

void core_use_bus(struct core *core, const struct can_layout *layout)
{
    core->bus = (struct can_stream){.layout = *layout};
}

int64_t core_deadline_ns(const struct core *core)
{
    return core->flush_ns < core->idle_ns ? core->flush_ns : core->idle_ns;
}

/* Each deadline is met at its own time, so that the reports do not depend on how often the host calls. */
void core_advance(struct core *core, int64_t now_ns)
{
    if (now_ns < 0 || now_ns > DATAGRAM_LATEST_NS)
        return;
    if (!core->started) {
        core->started = true;
        core->now_ns = core->data_ns = core->sweep_ns = now_ns;
        core->idle_ns = now_ns + SILENCE_NS;
    }
    const int64_t give_up_ns = core->now_ns + LONGEST_IDLE_NS;
    while (core_deadline_ns(core) <= now_ns) {
        core->now_ns = core_deadline_ns(core) < give_up_ns ? core_deadline_ns(core) : now_ns;
        if (core->flush_ns <= core->idle_ns)
            core_finish(core);
        else
            report_idle(core);
    }
    if (now_ns > core->now_ns)
        core->now_ns = now_ns;
}

/* Once reports without a sweep have begun they keep their pace until there is a sweep again. */
static void heard_data(struct core *core)
{
    core->data_ns = core->now_ns;
    if (!core->idling)
        core->idle_ns = core->now_ns + SILENCE_NS;
}

static void take_lidar_datagram(struct core *core, const struct datagram *datagram)
{
    const enum lidar_packet kind = lidar_stream_add(core->lidar, datagram);
    if (kind == LIDAR_PACKET_STATUS)
        core->position_ns = core->now_ns;
    if (kind != LIDAR_PACKET_RANGES && kind != LIDAR_PACKET_UNSUPPORTED)
        return;
    heard_data(core);
    core->flush_ns = core->now_ns + FLUSH_NS;
    if (!core->idling && core->now_ns - core->sweep_ns > LONGEST_SWEEP_NS)
        report_idle(core);
}

void core_datagram(struct core *core, const struct datagram *datagram)
{
    const uint16_t port = datagram->port;
    if (datagram->arrival_ns < 0 || datagram->arrival_ns > DATAGRAM_LATEST_NS ||
        (port != core->data_port && port != CORE_IMU_PORT && port != CORE_CAN_PORT &&
         port != CORE_POSITION_PORT))
        return;
    core_advance(core, datagram->arrival_ns);
    if (port == CORE_IMU_PORT)
        imu_stream_add(core->imu, datagram);
    else if (port != CORE_CAN_PORT)
        take_lidar_datagram(core, datagram);
    else if (can_stream_add(&core->bus, datagram))
        pipeline_wheel_speed(core->pipeline, datagram->arrival_ns, core->bus.readings[CAN_SPEED].value);
}

bool core_sweep(struct core *core, struct sweep *sweep)
{
    /* Its data has been arriving since it began. */
    core_advance(core, sweep->start_ns);
    if (sweep->end_ns > core->now_ns)
        core->now_ns = sweep->end_ns;
    if (!is_timely(core, sweep))
        return false;
    own_returns_mark(&core->outline, sweep, 0, own_outline_reach_m(&core->outline, sweep));
    report_sweep(core, sweep);
    heard_data(core);
    return true;
}

void core_imu_sample(struct core *core, const struct imu_sample *sample)
{
    core_advance(core, sample->t_ns);
    if (sample->clipped)
        fault_raise(&core->latch, PILLION_FAULT_IMU_CLIPPED, core->now_ns);
    struct imu_sample shifted = *sample;
    shifted.t_ns += core->imu_offset_ns;
    take_sample(core, &shifted);
}

void core_finish(struct core *core)
{
    core->flush_ns = NEVER_NS;
    lidar_stream_flush(core->lidar);
}

void core_host_faults(struct core *core, uint64_t faults)
{
    core->host_faults = faults;
}
