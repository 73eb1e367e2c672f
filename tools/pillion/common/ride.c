#include "tools/pillion/common/ride.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "sensors/velodyne/packet.h"
#include "storage/capture.h"
#include "storage/dbc_file.h"
#include "storage/laser_file.h"
#include "storage/map_reader.h"
#include "tools/pillion/common/progress.h"
#include "tools/pillion/formats/kitti.h"
#include "tools/pillion/formats/ros/ros_ride.h"

struct run {
    const struct ride *ride;
    struct config config;
    struct capture *capture; /* one of these three */
    struct kitti *kitti;
    struct ros_ride *bag;
    struct map_reader *map;
    struct core *core;
    bool stopped, has_imu, has_data, turned, imu_disagrees;
    int64_t start_ns; /* negative until it is known */
    uint64_t reports;
    uint16_t other_port; /* where packets like a LiDAR's went, other than lidar.port */
};

static void show_progress(const struct run *run, const struct report *report)
{
    char what[128];
    snprintf(what, sizeof what, "%s, %.0f s in", run->ride->activity, seconds(report->t_ns - run->start_ns));
    progress_show(what, run->bag     ? ros_ride_progress(run->bag)
                        : run->kitti ? kitti_progress(run->kitti)
                                     : capture_progress(run->capture));
}

static void take_report(void *user, const struct report *report, const struct scan *scan)
{
    struct run *run = user;
    if (run->stopped)
        return;
    if (run->ride->activity && run->reports % 10 == 0)
        show_progress(run, report);
    if (run->ride->start_ns)
        *run->ride->start_ns = run->start_ns;
    run->reports++;
    run->has_imu |= report->status.imu != PILLION_IMU_ABSENT;
    run->turned = !report->status.valid && (report->status.faults & PILLION_FAULT_BIT(MOUNT_SLIPPED));
    run->imu_disagrees = report->status.faults & PILLION_FAULT_BIT(IMU_DISAGREES);
    run->stopped = !run->ride->visit(run->ride->user, report, scan);
}

static bool is_past_end(const struct run *run, int64_t t_ns)
{
    return run->ride->to_s > 0 && seconds(t_ns - run->start_ns) > run->ride->to_s;
}

static enum read_result next_event(struct run *run, struct ride_event *event, struct pillion_error *error)
{
    const enum read_result result =
        run->bag ? ros_ride_next(run->bag, event, error) : kitti_next(run->kitti, event, error);
    run->start_ns = run->bag ? ros_ride_start_ns(run->bag) : kitti_start_ns(run->kitti);
    return result;
}

static bool play_events(struct run *run, struct pillion_error *error)
{
    if (run->bag)
        ros_ride_skip(run->bag, run->ride->from_s);
    else
        kitti_skip_to(run->kitti, kitti_start_ns(run->kitti) + nanoseconds(run->ride->from_s));
    struct ride_event event;
    enum read_result result = READ_OK;
    while (!run->stopped && (result = next_event(run, &event, error)) == READ_OK &&
           !is_past_end(run, event.t_ns)) {
        run->has_data |= !event.sample;
        if (event.sweep)
            core_sweep(run->core, event.sweep);
        else if (event.packet)
            core_datagram(run->core, event.packet);
        else if (run->ride->divert_sample)
            run->ride->divert_sample(run->ride->user, event.sample);
        else
            core_imu_sample(run->core, event.sample);
    }
    core_finish(run->core);
    return result != READ_FAILED;
}

bool ride_is_sensor(const struct config *config, const struct datagram *datagram)
{
    return datagram->port == config->lidar.port || datagram->port == CORE_IMU_PORT ||
           datagram->port == CORE_CAN_PORT || datagram->port == CORE_POSITION_PORT;
}

bool ride_find_start(const char *path, const struct config *config, int64_t *start_ns,
                     struct pillion_error *error)
{
    struct capture *capture = capture_open(path, error);
    if (!capture)
        return false;
    struct datagram datagram;
    enum read_result result;
    while ((result = capture_next(capture, &datagram, error)) == READ_OK &&
           !ride_is_sensor(config, &datagram))
        continue;
    capture_close(capture);
    if (result == READ_OK)
        *start_ns = datagram.arrival_ns;
    if (result == READ_END)
        error_set(error, "%s: it holds nothing from the sensors", path);
    return result == READ_OK;
}

/* Other traffic in the capture must change nothing, not even where its time starts. */
static bool is_from_sensor(struct run *run, const struct datagram *datagram)
{
    if (ride_is_sensor(&run->config, datagram))
        return true;
    if (datagram->size == VELODYNE_PACKET_SIZE)
        run->other_port = datagram->port;
    return false;
}

static bool play_capture(struct run *run, struct pillion_error *error)
{
    struct datagram datagram;
    enum read_result result = READ_OK;
    while (!run->stopped && (result = capture_next(run->capture, &datagram, error)) == READ_OK) {
        if (!is_from_sensor(run, &datagram))
            continue;
        if (run->start_ns < 0)
            run->start_ns = datagram.arrival_ns;
        if (is_past_end(run, datagram.arrival_ns))
            break;
        if (run->ride->from_s > 0 && seconds(datagram.arrival_ns - run->start_ns) < run->ride->from_s)
            continue;
        run->has_data |= datagram.port == run->config.lidar.port && datagram.size == VELODYNE_PACKET_SIZE;
        if (datagram.port == CORE_IMU_PORT && run->ride->divert_imu)
            run->ride->divert_imu(run->ride->user, &datagram);
        else
            core_datagram(run->core, &datagram);
    }
    core_finish(run->core);
    return result != READ_FAILED;
}

/* A bag often comes without its mounting. */
static void warn_of_mounting(const struct run *run)
{
    if (run->turned)
        fprintf(stderr,
                "warning: %s: the LiDAR is turned otherwise than its mounting says, so the reports are "
                "invalid; pillion calibrate finds the angles\n",
                run->ride->path);
    else if (run->imu_disagrees)
        fprintf(stderr,
                "warning: %s: the IMU and the LiDAR disagree, as when one is turned otherwise than its "
                "mounting says; pillion calibrate finds the angles\n",
                run->ride->path);
}

static bool check_outcome(const struct run *run, struct pillion_error *error)
{
    const char *path = run->ride->path;
    const struct lidar_tally lidar = core_lidar_tally(run->core);
    if (lidar.refused && lidar.sweeps == 0)
        return error_set(error, "%s: %s", path, lidar.remark);
    if (lidar.bad_packets > 0 && lidar.data_packets == 0 && !run->stopped)
        return error_set(error, "%s: no LiDAR packets: what goes to UDP port %d is not a Velodyne's data",
                         path, run->config.lidar.port);
    if (lidar.remark[0] && !run->ride->divert_imu)
        fprintf(stderr, "warning: %s: %s\n", path, lidar.remark);
    if (run->has_data && run->reports == 0)
        fprintf(stderr, "warning: %s: too short to hold a whole sweep\n", path);
    else if (run->has_data && !run->has_imu && !run->stopped && !run->ride->divert_imu)
        fprintf(stderr, "note: %s: no IMU data, so the LiDAR is used alone\n", path);
    if (run->bag && !run->ride->divert_imu)
        warn_of_mounting(run);
    if (run->has_data || run->stopped)
        return true;
    if (run->other_port)
        return error_set(error, "%s: no LiDAR packets to port %d, but some to %u; try --set lidar.port=%u",
                         path, run->config.lidar.port, run->other_port, run->other_port);
    if (run->start_ns >= 0 && (run->ride->from_s > 0 || run->ride->to_s > 0))
        return error_set(error, "%s: no LiDAR data in the time asked for; pillion inspect tells the length",
                         path);
    if (run->bag)
        return error_set(error, "%s: none of the LiDAR's messages holds a turn", path);
    return error_set(error, "%s: no LiDAR packets (1206 bytes to UDP port %d)", path, run->config.lidar.port);
}

static bool open_recording(struct run *run, struct pillion_error *error)
{
    const char *path = run->ride->path;
    if (kitti_recognised(path)) {
        if ((run->kitti = kitti_open(path, error)))
            kitti_mount(run->kitti, &run->config);
    } else if (bag_recognised(path)) {
        if (ros_ride_open(path, &run->config, &run->bag, error) == SURVEY_OK)
            ros_ride_show_warnings(run->bag);
        run->config.lidar.source[0] = 0; /* a bag keeps no address */
    } else {
        run->capture = capture_open(path, error);
    }
    return run->kitti || run->bag || run->capture;
}

/* Unlike the daemon, which must keep going, a tool that was asked for a map fails without it. */
static bool start(struct run *run, struct pillion_error *error)
{
    if (!open_recording(run, error))
        return false;
    struct can_layout bus;
    if (dbc_file_read(&run->config.can, &bus, error) != DBC_FILE_OK)
        return false;
    struct velodyne_lasers lasers;
    if (!laser_file_read(run->config.lidar.laser_file, &lasers, error))
        return false;
    if (run->config.map.file[0] && !(run->map = map_reader_open(run->config.map.file, MAP_REPLAY, error)))
        return false;
    run->core = core_create(&run->config, map_reader_source(run->map),
                            (struct core_hooks){.report = take_report, .user = run});
    if (!run->core)
        return error_set(error, "out of memory");
    if (run->ride->stiff_world)
        core_stiffen_world(run->core);
    core_show_points(run->core, !run->ride->reports_only);
    core_use_lasers(run->core, &lasers);
    core_use_bus(run->core, &bus);
    return true;
}

bool ride_is_stream(const char *path)
{
    struct stat status;
    return strcmp(path, "-") == 0 ||
           (stat(path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode));
}

bool ride_run(const struct ride *ride, const struct config *config, struct pillion_error *error)
{
    struct run run = {.ride = ride, .config = *config, .start_ns = -1};
    bool ok = start(&run, error) && (run.capture ? play_capture : play_events)(&run, error);
    if (ride->activity)
        progress_clear();
    ok = ok && check_outcome(&run, error);
    core_destroy(run.core);
    map_reader_close(run.map);
    kitti_close(run.kitti);
    ros_ride_close(run.bag);
    capture_close(run.capture);
    return ok;
}
