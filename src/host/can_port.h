/* can_port.h: the bike's bus, through a SocketCAN interface or an SLCAN adapter, opened again for as long as
 * it takes. It never sends a frame. Trouble is logged, and is never a failure. */
#pragma once

#include <string.h>

#include "base/error.h"
#include "config/sensor_settings.h"
#include "host/news.h"
#include "sensors/can/slcan.h"

enum { CAN_PORT_READ_BYTES = 1024 };

struct can_port {
    const struct can_settings *settings;
    int fd;                       /* -1 while closed */
    int64_t retry_ns;             /* when to open it again, or to ask a quiet adapter again */
    bool heard;                   /* a frame has come since it was opened */
    struct pillion_error trouble; /* why it is closed */
    struct news news;

    /* Of an SLCAN adapter. */
    struct slcan_parser parser;
    uint64_t serial_bytes; /* ever */
    size_t taken, filled;
    uint8_t bytes[CAN_PORT_READ_BYTES];
};

/* No interface has a stroke in its name. */
static inline bool can_device_is_serial(const struct can_settings *settings)
{
    return strchr(settings->device, '/') != NULL;
}

/* Borrows settings. With no can.device the port stays closed. */
void can_port_init(struct can_port *port, const struct can_settings *settings);
void can_port_close(struct can_port *port);

/* Never waits, and reads at most once. False if that gives no frame. */
bool can_port_next(struct can_port *port, int64_t now_ns, struct bus_frame *frame);

/* Whether bytes have been read that can_port_next has yet to look at; poll does not tell of those. */
static inline bool can_port_has_bytes(const struct can_port *port)
{
    return port->taken < port->filled;
}

/* Opens the port when that is due. Call it after reading, and at least every 100 ms. */
void can_port_advance(struct can_port *port, int64_t now_ns);
