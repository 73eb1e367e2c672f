#include "host/intake.h"

#include <netinet/in.h>
#include <poll.h>

#include "host/log.h"
#include "sensors/xsens/imu_stream.h"

#define LONGEST_WAIT_NS (50 * NS_PER_MS)
#define QUICK_BATCH_NS (100 * NS_PER_US)

/* Bounds, so that a flood on one input starves neither the others nor the loop. */
enum {
    BATCHES_PER_POLL = 16,
    READS_PER_POLL = 4,
    FRAMES_PER_POLL = 256,
    DISCARDED_READS = 256,
    DISCARDED_FRAMES = 16384
};

enum { DATA, POSITION, IMU, CAN, STOP, DESCRIPTORS };

bool intake_open(struct intake *intake, const struct config *config, struct pillion_error *error)
{
    const struct lidar_settings *lidar = &config->lidar;
    intake->clock = host_clock_start();
    intake->faults = (struct fault_latch){0};
    intake->awake_ns = intake->resumed_ns = intake->settled_ns = 0;
    intake->has_backlog = false;
    intake->position.fd = -1;
    imu_port_init(&intake->imu, &config->imu);
    can_port_init(&intake->can, &config->can);
    if (!udp_open(&intake->data, lidar->bind, lidar->port, error))
        return false;
    if (intake->data.queue_bytes < UDP_QUEUE_BYTES / 4)
        log_line("the kernel queues only %d kB of packets; set net.core.rmem_max to %d",
                 intake->data.queue_bytes / 1024, UDP_QUEUE_BYTES);
    struct pillion_error trouble;
    if (lidar->position_port && !udp_open(&intake->position, lidar->bind, lidar->position_port, &trouble))
        log_line("going without position packets: %s", trouble.text);
    return true;
}

void intake_close(struct intake *intake)
{
    udp_close(&intake->data);
    udp_close(&intake->position);
    imu_port_close(&intake->imu);
    can_port_close(&intake->can);
}

static void note_stall(struct intake *intake, int64_t now_ns)
{
    fault_raise(&intake->faults, PILLION_FAULT_PROCESS_STALLED, now_ns);
    intake->resumed_ns = now_ns;
    intake->has_backlog = true;
}

int64_t intake_now_ns(struct intake *intake)
{
    const int64_t now_ns = host_clock_ns(intake->clock);
    if (intake->awake_ns && now_ns - intake->awake_ns > INTAKE_STALL_NS)
        note_stall(intake, now_ns);
    return intake->awake_ns = now_ns;
}

int64_t intake_settle_ns(struct intake *intake)
{
    if (intake->data.empty_ns > intake->settled_ns)
        intake->settled_ns = intake->data.empty_ns;
    return intake->settled_ns;
}

static void hand_on(struct intake *intake, struct datagram datagram, intake_sink *sink, void *user)
{
    const int64_t now_ns = intake_now_ns(intake);
    if (now_ns - datagram.arrival_ns > INTAKE_STALL_NS) /* the computer is not keeping up */
        note_stall(intake, now_ns);
    if (intake->has_backlog)
        return;
    if (datagram.arrival_ns < intake->settled_ns)
        datagram.arrival_ns = intake->settled_ns;
    intake->settled_ns = datagram.arrival_ns;
    sink(user, &datagram);
}

static void read_udp(struct intake *intake, struct udp_input *input, intake_sink *sink, void *user)
{
    for (int batch = 0; batch < BATCHES_PER_POLL && !intake->has_backlog; batch++) {
        struct datagram datagrams[UDP_BATCH];
        const uint32_t drops = input->kernel_drops;
        const int count = udp_receive(input, intake->clock, datagrams);
        const int64_t received_ns = intake_now_ns(intake);
        if (input->kernel_drops != drops && input == &intake->data)
            fault_raise(&intake->faults, PILLION_FAULT_UDP_DROPS, received_ns);
        for (int i = 0; i < count; i++) {
            datagrams[i].port = input == &intake->position ? CORE_POSITION_PORT : input->port;
            hand_on(intake, datagrams[i], sink, user);
        }
        /* More will have come while a sweep was worked on, and should go before the IMU's later bytes. */
        if (count < UDP_BATCH && intake_now_ns(intake) - received_ns < QUICK_BATCH_NS)
            return;
    }
}

static void read_imu(struct intake *intake, intake_sink *sink, void *user)
{
    const uint32_t source = intake->imu.bulk ? IMU_SOURCE_BULK_USB : IMU_SOURCE_SERIAL_LINE;
    size_t size = IMU_PORT_READ_BYTES;
    for (int i = 0; i < READS_PER_POLL && size == IMU_PORT_READ_BYTES; i++) {
        size = imu_port_read(&intake->imu, intake->awake_ns);
        if (size > 0)
            hand_on(intake,
                    (struct datagram){intake_now_ns(intake), source, CORE_IMU_PORT, intake->imu.bytes, size},
                    sink, user);
    }
}

static void read_can(struct intake *intake, intake_sink *sink, void *user)
{
    struct bus_frame frame;
    uint8_t bytes[BUS_MAX_DATAGRAM];
    for (int i = 0; i < FRAMES_PER_POLL && can_port_next(&intake->can, intake->awake_ns, &frame); i++)
        hand_on(intake,
                (struct datagram){intake_now_ns(intake), INADDR_LOOPBACK, CORE_CAN_PORT, bytes,
                                  bus_frame_write(&frame, bytes)},
                sink, user);
}

static void discard_backlog(struct intake *intake)
{
    struct datagram datagrams[UDP_BATCH];
    for (int i = 0; i < DISCARDED_READS; i++) {
        const int count = udp_receive(&intake->data, intake->clock, datagrams) +
                          udp_receive(&intake->position, intake->clock, datagrams);
        if (imu_port_read(&intake->imu, intake->awake_ns) == 0 && count == 0)
            break;
    }
    struct bus_frame frame;
    for (int i = 0; i < DISCARDED_FRAMES && can_port_next(&intake->can, intake->awake_ns, &frame); i++)
        continue;
    intake->has_backlog = false;
}

bool intake_poll(struct intake *intake, int64_t deadline_ns, int stop_fd, intake_sink *sink, void *user)
{
    struct pollfd watched[DESCRIPTORS] = {[DATA] = {intake->data.fd, POLLIN, 0},
                                          [POSITION] = {intake->position.fd, POLLIN, 0},
                                          [IMU] = {intake->imu.fd, POLLIN, 0},
                                          [CAN] = {intake->can.fd, POLLIN, 0},
                                          [STOP] = {stop_fd, POLLIN, 0}};
    if (imu_port_deadline_ns(&intake->imu) < deadline_ns)
        deadline_ns = imu_port_deadline_ns(&intake->imu);
    const double wait_ns = clamp((double)(deadline_ns - intake_now_ns(intake)), 0, LONGEST_WAIT_NS);
    const struct timespec wait = timespec_from_ns((int64_t)wait_ns);
    ppoll(watched, DESCRIPTORS, &wait, NULL);

    read_udp(intake, &intake->data, sink, user);
    if (watched[POSITION].revents)
        read_udp(intake, &intake->position, sink, user);
    if (watched[IMU].revents)
        read_imu(intake, sink, user);
    if (watched[CAN].revents || can_port_has_bytes(&intake->can))
        read_can(intake, sink, user);
    if (intake->has_backlog)
        discard_backlog(intake);
    imu_port_advance(&intake->imu, intake->awake_ns);
    can_port_advance(&intake->can, intake->awake_ns);
    return !watched[STOP].revents;
}
