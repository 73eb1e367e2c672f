/* imu_port.h: the MTi's serial port, opened again for as long as it takes. Trouble is logged, and is never
 * a failure. */
#pragma once

#include "config/config.h"
#include "host/handshake.h"

enum { IMU_PORT_READ_BYTES = 1400, IMU_PORT_REMEMBERED_NEWS = 8 };

struct imu_port {
    const struct imu_settings *settings;
    int fd; /* -1 while closed */
    int64_t reopen_ns;
    struct handshake handshake;
    uint32_t told[IMU_PORT_REMEMBERED_NEWS]; /* hashes, so that a lasting trouble is logged once */
    unsigned told_count;
    uint8_t bytes[IMU_PORT_READ_BYTES];
};

/* Borrows settings. With no imu.device the port stays closed. It must not be moved afterwards. */
void imu_port_init(struct imu_port *port, const struct imu_settings *settings);
void imu_port_close(struct imu_port *port);

/* Never waits. Returns how many bytes it has put in port->bytes. */
size_t imu_port_read(struct imu_port *port, int64_t now_ns);

/* Opens the port and sends requests when that is due. Call it at least every 100 ms, after reading. */
void imu_port_advance(struct imu_port *port, int64_t now_ns);
