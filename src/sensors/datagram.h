/* datagram.h: what a sensor sent, as it reached the host. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* The port tells which sensor: lidar.port, or one of those below; others are ignored. */
struct datagram {
    int64_t arrival_ns;   /* from 0 to DATAGRAM_LATEST_NS */
    uint32_t source_ipv4; /* in host byte order */
    uint16_t port;
    const uint8_t *bytes;
    size_t size;
};

/* A recording carries the IMU's serial bytes as datagrams to CORE_IMU_PORT, and each CAN frame as one to
 * CORE_CAN_PORT. */
enum { CORE_IMU_PORT = 22611, CORE_CAN_PORT = 22612, CORE_POSITION_PORT = 8308 };

/* In the year 2116. It leaves room to add and subtract times without overflow. */
#define DATAGRAM_LATEST_NS (INT64_C(1) << 62)
/* Earlier than any arrival, by more than any timeout. */
#define LONG_AGO_NS (-(INT64_C(1) << 60))
