#include "tools/pillion/wiring/facts.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "host/intake.h"
#include "host/serial.h"
#include "pillion/client.h"
#include "report/public.h"
#include "storage/dbc_file.h"
#include "tools/pillion/common/feed_address.h"
#include "tools/pillion/common/progress.h"

#define SAMPLE_PORT_NS (550 * NS_PER_MS) /* a slow reply, or several frames of the slowest output */
#define FEED_WATCH_NS NS_PER_S
enum { FEED_POLL_MS = 100, CONVINCING_FRAMES = 2 };

struct watch {
    struct facts *facts;
    struct config config;
    struct intake intake;
    struct fault_latch faults;
    struct lidar_stream *lidar;
    struct imu_stream *imu;
    struct core *core; /* is given the LiDAR alone, to be a witness against the IMU */
};

static int64_t now_ns(void)
{
    return system_clock_ns(CLOCK_MONOTONIC);
}

static bool watch_feed(struct facts *facts, const struct config *config)
{
    char address[FEED_ADDRESS_SIZE];
    struct pillion_client *client =
        pillion_client_open(feed_address(config, address), PILLION_TOPIC_ALERTS, NULL);
    if (!client)
        return false;
    const int64_t end_ns = now_ns() + FEED_WATCH_NS;
    while (now_ns() < end_ns) {
        const struct pillion_update *update = pillion_client_wait(client, FEED_POLL_MS);
        if (update->fresh && !update->stale) {
            facts->from_feed = true;
            static struct report report;
            report_from_public(update->report, &report);
            facts->status = report.status;
        }
    }
    pillion_client_close(client);
    return facts->from_feed;
}

enum heard { HEARD_NOTHING, HEARD_NOISE, HEARD_MTI };

/* With `call`, GoToConfig is sent first: a device that is set not to measure by itself waits in silence. */
static enum heard sample_port(struct facts *facts, const struct imu_settings *imu, int baud, bool call)
{
    const int fd = imu_port_open_serial(imu, baud, "/sys", &facts->imu_trouble);
    if (fd < 0) {
        facts->imu_errno = errno;
        return HEARD_NOTHING;
    }
    uint8_t buffer[IMU_PORT_READ_BYTES];
    const bool called = call && write(fd, buffer, xbus_build(XBUS_GO_TO_CONFIG, NULL, 0, buffer)) > 0;
    struct xbus_parser parser = {0};
    enum heard heard = HEARD_NOTHING;
    for (const int64_t end_ns = now_ns() + SAMPLE_PORT_NS; now_ns() < end_ns && heard != HEARD_MTI;) {
        poll(NULL, 0, 10);
        const ssize_t count = read(fd, buffer, sizeof buffer);
        const uint8_t *bytes = buffer;
        size_t size = count > 0 ? (size_t)count : 0;
        heard = size > 0 ? HEARD_NOISE : heard;
        for (struct xbus_frame frame; xbus_next(&parser, &bytes, &size, &frame);)
            heard = called && frame.message == XBUS_GO_TO_CONFIG + 1 ? HEARD_MTI : heard;
        heard = parser.frames + parser.text_lines >= CONVINCING_FRAMES ? HEARD_MTI : heard;
    }
    serial_close(fd);
    return heard;
}

/* Returns whether the port is worth using at imu.baud. */
static bool probe_imu(struct facts *facts, const struct imu_settings *imu)
{
    if (!imu->device[0])
        return false;
    enum heard heard = sample_port(facts, imu, imu->baud, false);
    const bool call = heard == HEARD_NOTHING && !imu->listen_only;
    if (call)
        heard = sample_port(facts, imu, imu->baud, true);
    if (facts->imu_errno || heard == HEARD_MTI || (heard == HEARD_NOTHING && !call))
        return !facts->imu_errno;
    for (int i = 0; i < SERIAL_BAUD_COUNT && !facts->imu_found_baud; i++)
        if (sample_port(facts, imu, serial_baud(i), call) == HEARD_MTI)
            facts->imu_found_baud = serial_baud(i);
    if (facts->imu_found_baud == imu->baud) /* it was only slow to start */
        facts->imu_found_baud = 0;
    return !facts->imu_found_baud;
}

static void ignore_sweep(void *user, struct sweep *sweep, double lost_share)
{
    (void)user, (void)sweep, (void)lost_share;
}

static void take_sample(void *user, const struct imu_sample *sample)
{
    turning_add_sample(user, sample);
}

static void take_report(void *user, const struct report *report, const struct scan *scan)
{
    (void)scan;
    turning_add_report(user, report);
}

static void take_datagram(void *user, const struct datagram *datagram)
{
    struct watch *watch = user;
    struct facts *facts = watch->facts;
    if (datagram->port == CORE_IMU_PORT) {
        facts->imu_bytes += datagram->size;
        imu_stream_add(watch->imu, datagram);
    } else if (datagram->port == CORE_CAN_PORT) {
        can_stream_add(&facts->bus.stream, datagram);
    } else {
        const uint64_t foreign = lidar_stream_tally(watch->lidar).foreign_packets;
        lidar_stream_add(watch->lidar, datagram);
        if (lidar_stream_tally(watch->lidar).foreign_packets > foreign)
            facts->other_sender = datagram->source_ipv4;
        core_datagram(watch->core, datagram);
    }
}

static void note_can_port(struct bus_facts *bus, const struct can_port *port)
{
    if (port->fd < 0)
        bus->port_trouble = port->trouble;
    bus->serial_bytes = port->serial_bytes;
    bus->bad_lines = port->parser.bad_lines;
}

static void watch_sensors(struct watch *watch, double watch_s)
{
    struct facts *facts = watch->facts;
    /* The port first: whoever holds it is probably using the IMU too. */
    if (!udp_open(&watch->intake.data, watch->config.lidar.bind, watch->config.lidar.port,
                  &facts->port_trouble))
        return;
    udp_close(&watch->intake.data);
    if (!probe_imu(facts, &watch->config.imu))
        watch->config.imu.device[0] = '\0';
    if (!intake_open(&watch->intake, &watch->config, &facts->port_trouble))
        return;

    const int64_t start_ns = intake_now_ns(&watch->intake);
    const int64_t end_ns = start_ns + nanoseconds(watch_s);
    for (int64_t shown_ns = 0; watch->intake.awake_ns < end_ns;) {
        intake_poll(&watch->intake, end_ns, -1, take_datagram, watch);
        if (watch->intake.awake_ns - shown_ns > NS_PER_S / 4) {
            shown_ns = watch->intake.awake_ns;
            progress_show("listening; rock and turn the bike", seconds(shown_ns - start_ns) / watch_s);
        }
    }
    progress_clear();
    note_can_port(&facts->bus, &watch->intake.can);
    intake_close(&watch->intake);
    facts->watched_s = watch_s;
    facts->lidar = lidar_stream_tally(watch->lidar);
    facts->imu = imu_stream_tally(watch->imu);
    facts->imu_bulk = watch->intake.imu.bulk;
    facts->imu_unsupported = handshake_is_unsupported(&watch->intake.imu.handshake);
    facts->imu_refusal = watch->intake.imu.handshake.refusal;
}

static bool gather_from_sensors(struct facts *facts, const struct config *config, double watch_s)
{
    struct watch *watch = calloc(1, sizeof *watch);
    if (!watch)
        return false;
    watch->facts = facts;
    watch->config = *config;
    dbc_file_read(&config->can, &facts->bus.stream.layout, &facts->bus.dbc_trouble);
    facts->turning.body_from_imu = config_body_from_imu(config).rotation;
    watch->lidar = lidar_stream_create(&config->lidar, &config->bike, config_use_vector(config),
                                       &watch->faults, ignore_sweep, NULL);
    watch->imu = imu_stream_create(&config->imu, &watch->faults, take_sample, &facts->turning);
    watch->core =
        core_create(config, NULL, (struct core_hooks){.report = take_report, .user = &facts->turning});
    const bool ready = watch->lidar && watch->imu && watch->core;
    if (ready)
        watch_sensors(watch, watch_s);
    core_destroy(watch->core);
    imu_stream_destroy(watch->imu);
    lidar_stream_destroy(watch->lidar);
    free(watch);
    return ready;
}

bool facts_gather(struct facts *facts, const struct config *config, double watch_s)
{
    *facts = (struct facts){.watched_s = seconds(FEED_WATCH_NS)};
    struct network before;
    network_survey(&before);
    const bool gathered = watch_feed(facts, config) || gather_from_sensors(facts, config, watch_s);
    if (config->can.device[0] && !can_device_is_serial(&config->can))
        facts->bus.link = can_link_of(config->can.device);
    network_survey(&facts->network);
    network_since(&facts->network, &before);
    return gathered;
}
