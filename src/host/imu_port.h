/* imu_port.h: the MTi's serial port, opened again for as long as it takes. Trouble is logged, and is never
 * a failure. */
#pragma once

#include "config/config.h"
#include "host/handshake.h"
#include "host/news.h"

enum { IMU_PORT_READ_BYTES = 1400 };

struct imu_port {
    const struct imu_settings *settings;
    int fd; /* -1 while closed */
    int64_t reopen_ns;
    bool bulk; /* the MTi's own USB, which has no line speed */
    struct handshake handshake;
    struct news news;
    uint8_t bytes[IMU_PORT_READ_BYTES];
};

/* As serial_open, for imu.device at some speed. sysfs is normally "/sys". */
int imu_port_open_serial(const struct imu_settings *settings, int baud, const char *sysfs,
                         struct pillion_error *error);

/* Borrows settings. With no imu.device the port stays closed. It must not be moved afterwards. */
void imu_port_init(struct imu_port *port, const struct imu_settings *settings);
void imu_port_close(struct imu_port *port);

/* Never waits. Returns how many bytes it has put in port->bytes. */
size_t imu_port_read(struct imu_port *port, int64_t now_ns);

/* Opens the port and sends requests when that is due. Call it after reading, at least every 100 ms, and at
 * the deadline. */
void imu_port_advance(struct imu_port *port, int64_t now_ns);
int64_t imu_port_deadline_ns(const struct imu_port *port);
