#include "daemon/daemon.h"

#include <errno.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <systemd/sd-daemon.h>

#include "daemon/watchdog.h"
#include "host/intake.h"
#include "host/log.h"
#include "host/publisher.h"
#include "host/recorder.h"
#include "host/stop_signal.h"
#include "report/summary.h"
#include "storage/dbc_file.h"
#include "storage/laser_file.h"
#include "storage/map_reader.h"

#define REPORT_PERIOD_NS (100 * NS_PER_MS)
#define STATUS_LOG_NS NS_PER_S

struct daemon {
    const struct config *config;
    struct map_reader *map;
    struct publisher *publisher;
    struct core *core;
    struct recorder *recorder;
    struct intake intake;
    struct watchdog watchdog;
    int64_t packet_ns; /* the arrival of the LiDAR's latest */
    char logged[SUMMARY_SIZE];
    char logged_remark[LIDAR_REMARK_SIZE];
    int64_t next_log_ns;
};

static void log_lidar_remark(struct daemon *daemon)
{
    const struct lidar_tally tally = core_lidar_tally(daemon->core);
    if (!tally.remark[0] || strcmp(tally.remark, daemon->logged_remark) == 0)
        return;
    log_line("%s", tally.remark);
    memcpy(daemon->logged_remark, tally.remark, sizeof tally.remark);
}

static void log_status(struct daemon *daemon, const struct report_status *status, int64_t now_ns)
{
    char summary[SUMMARY_SIZE];
    if (now_ns < daemon->next_log_ns || strcmp(status_summary(status, summary), daemon->logged) == 0)
        return;
    log_line("%s", summary);
    log_lidar_remark(daemon);
    sd_notifyf(0, "STATUS=%s", summary);
    memcpy(daemon->logged, summary, sizeof summary);
    daemon->next_log_ns = now_ns + STATUS_LOG_NS;
}

static void publish(void *user, const struct report *report, const struct scan *scan)
{
    struct daemon *daemon = user;
    const int64_t now_ns = intake_now_ns(&daemon->intake);
    /* The core accounts for every moment of a stall, but only the present is of use to a rider. */
    if (report->t_ns < daemon->intake.resumed_ns - REPORT_PERIOD_NS)
        return;
    const int64_t since_ns = scan ? daemon->packet_ns : report->t_ns;
    publisher_send(daemon->publisher, report, scan, fmax(0, 1e3 * seconds(now_ns - since_ns)));
    core_show_points(daemon->core, publisher_sends_points(daemon->publisher));
    if (daemon->recorder)
        recorder_add_report(daemon->recorder, report);
    log_status(daemon, &report->status, now_ns);
}

static void pass_on_faults(struct daemon *daemon)
{
    uint64_t faults = fault_bits(&daemon->intake.faults, daemon->intake.awake_ns);
    if (daemon->config->map.file[0] && !daemon->map)
        faults |= PILLION_FAULT_BIT(MAP_UNUSABLE);
    if (daemon->config->record.dir[0] && (!daemon->recorder || recorder_stopped(daemon->recorder)))
        faults |= PILLION_FAULT_BIT(RECORDING_STOPPED);
    core_host_faults(daemon->core, faults);
}

static void take_datagram(void *user, const struct datagram *datagram)
{
    struct daemon *daemon = user;
    if (datagram->port == daemon->config->lidar.port)
        daemon->packet_ns = datagram->arrival_ns;
    if (daemon->recorder)
        recorder_add(daemon->recorder, datagram);
    pass_on_faults(daemon);
    core_datagram(daemon->core, datagram);
}

static void serve(struct daemon *daemon, int stop_fd)
{
    struct intake *intake = &daemon->intake;
    intake->settled_ns = intake_now_ns(intake);
    /* An empty read starts the core's clock in a way that a recording can carry, so a replay starts alike. */
    take_datagram(daemon, &(struct datagram){intake->settled_ns, 0, CORE_IMU_PORT, intake->imu.bytes, 0});
    while (intake_poll(intake, core_deadline_ns(daemon->core), stop_fd, take_datagram, daemon)) {
        const int64_t now_ns = intake_now_ns(intake);
        if (now_ns >= core_deadline_ns(daemon->core)) {
            pass_on_faults(daemon);
            core_advance(daemon->core, intake_settle_ns(intake));
        }
        watchdog_feed(&daemon->watchdog, now_ns);
    }
}

/* Threads started after this inherit the priority. Being refused is no reason to leave the rider unwarned. */
static void claim_processor(const struct cpu_settings *cpu)
{
    const struct sched_param priority = {.sched_priority = cpu->priority};
    if (cpu->priority > 0 && sched_setscheduler(0, SCHED_FIFO, &priority) != 0)
        log_line("going without cpu.priority: %s; raise LimitRTPRIO", strerror(errno));
}

static void lock_memory(const struct cpu_settings *cpu)
{
    /* On fault, or the unused megabytes of every thread's stack would count too. */
    if (cpu->lock_memory && mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) != 0)
        log_line("going without cpu.lock_memory: %s; raise LimitMEMLOCK", strerror(errno));
}

static bool start(struct daemon *daemon, struct pillion_error *error)
{
    const struct config *config = daemon->config;
    struct velodyne_lasers lasers;
    struct can_layout bus;
    if (!laser_file_read(config->lidar.laser_file, &lasers, error) ||
        dbc_file_read(&config->can, &bus, error) != DBC_FILE_OK)
        return false;
    struct pillion_error trouble;
    if (config->map.file[0]) {
        daemon->map = map_reader_open(config->map.file, MAP_LIVE, &trouble);
        if (!daemon->map)
            log_line("going without the map: %s", trouble.text);
    }
    daemon->core = core_create(config, map_reader_source(daemon->map),
                               (struct core_hooks){.report = publish, .user = daemon});
    if (!daemon->core)
        return error_set(error, "out of memory");
    core_use_lasers(daemon->core, &lasers);
    core_use_bus(daemon->core, &bus);

    claim_processor(&config->cpu);
    /* A second daemon ends here, before it has touched the IMU or the recordings. */
    daemon->publisher = publisher_open(config->feed.endpoint, error);
    if (!daemon->publisher || !intake_open(&daemon->intake, config, error))
        return false;
    if (config->record.dir[0]) {
        daemon->recorder = recorder_start(config, daemon->map != NULL);
        if (!daemon->recorder)
            log_line("recording stopped: out of memory");
    }
    lock_memory(&config->cpu);
    return true;
}

bool daemon_run(const struct config *config, struct pillion_error *error)
{
    const int stop_fd = stop_signal_open();
    struct daemon *daemon = calloc(1, sizeof *daemon);
    if (!daemon)
        return error_set(error, "out of memory");
    daemon->config = config;
    const bool started = start(daemon, error);
    if (started) {
        log_line("LiDAR on UDP %s:%d, IMU %s%s, feed on %s", config->lidar.bind, config->lidar.port,
                 config->imu.device[0] ? "on " : "not set", config->imu.device, config->feed.endpoint);
        daemon->watchdog = watchdog_start();
        sd_notify(0, "READY=1");
        serve(daemon, stop_fd);
        sd_notify(0, "STOPPING=1");
        intake_close(&daemon->intake);
    }
    publisher_close(daemon->publisher);
    recorder_finish(daemon->recorder);
    core_destroy(daemon->core);
    map_reader_close(daemon->map);
    free(daemon);
    return started;
}
