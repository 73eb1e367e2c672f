/* intake.h: the sensors and the bike's bus as one stream of datagrams whose times never go back.
 *
 * What has waited too long is dropped, not handed on: after a stall, an old picture of the road would only
 * delay the present one. */
#pragma once

#include "host/can_port.h"
#include "host/imu_port.h"
#include "host/udp.h"
#include "sensors/fault_latch.h"

#define INTAKE_STALL_NS (250 * NS_PER_MS)

struct intake {
    struct host_clock clock;
    struct udp_input data, position;
    struct imu_port imu;
    struct can_port can;
    struct fault_latch faults; /* udp_drops and process_stalled */
    int64_t awake_ns;          /* when the clock was last read */
    int64_t resumed_ns;        /* when the latest stall ended */
    int64_t settled_ns;        /* nothing will be handed on with an earlier time */
    bool has_backlog;
};

typedef void intake_sink(void *user, const struct datagram *datagram);

/* Borrows config. Fails only if the LiDAR's port cannot be had. intake must not be moved afterwards. */
bool intake_open(struct intake *intake, const struct config *config, struct pillion_error *error);
void intake_close(struct intake *intake);

/* The host's time. Reading it is also how a stall is noticed. */
int64_t intake_now_ns(struct intake *intake);

/* Waits for input, until the deadline and for 50 ms at most, and hands it to sink. Returns false if stop_fd,
 * which may be -1, has become readable. */
bool intake_poll(struct intake *intake, int64_t deadline_ns, int stop_fd, intake_sink *sink, void *user);

/* The time up to which all input has been handed on, for core_advance. */
int64_t intake_settle_ns(struct intake *intake);
