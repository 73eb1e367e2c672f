#include "host/can_port.h"

#include <errno.h>
#include <unistd.h>

#include "base/units.h"
#include "host/serial.h"
#include "host/socketcan.h"

#define REOPEN_NS (200 * NS_PER_MS)
/* An adapter that was still starting, or has been reset, has not heard the commands. */
#define ASK_AGAIN_NS (2 * NS_PER_S)

static void tell(struct can_port *port, const char *text)
{
    news_tell(&port->news, "CAN", text);
}

void can_port_init(struct can_port *port, const struct can_settings *settings)
{
    *port = (struct can_port){.settings = settings, .fd = -1};
}

void can_port_close(struct can_port *port)
{
    if (port->fd >= 0 && can_device_is_serial(port->settings))
        serial_close(port->fd);
    else if (port->fd >= 0)
        close(port->fd);
    port->fd = -1;
    port->taken = port->filled = 0;
    port->parser.length = 0;
}

static void lose(struct can_port *port, int64_t now_ns)
{
    can_port_close(port);
    port->retry_ns = now_ns + REOPEN_NS;
    if (port->heard) /* then all that follows is news again */
        port->news = (struct news){0};
    error_set(&port->trouble, "%s: it has been unplugged, or taken down", port->settings->device);
    tell(port, port->trouble.text);
}

static bool parse_bytes(struct can_port *port, struct bus_frame *frame)
{
    const uint8_t *bytes = port->bytes + port->taken;
    size_t size = port->filled - port->taken;
    const bool found = slcan_next(&port->parser, &bytes, &size, frame);
    port->taken = port->filled - size;
    return found;
}

/* As socketcan_receive. */
static bool receive_serial(struct can_port *port, struct bus_frame *frame)
{
    if (parse_bytes(port, frame))
        return true;
    const ssize_t size = read(port->fd, port->bytes, sizeof port->bytes);
    errno = size == 0 ? ENODEV : size > 0 || errno == EINTR ? EAGAIN : errno;
    if (size <= 0)
        return false;
    port->serial_bytes += (size_t)size;
    port->taken = 0;
    port->filled = (size_t)size;
    return parse_bytes(port, frame);
}

bool can_port_next(struct can_port *port, int64_t now_ns, struct bus_frame *frame)
{
    if (port->fd < 0)
        return false;
    if (!(can_device_is_serial(port->settings) ? receive_serial(port, frame)
                                               : socketcan_receive(port->fd, frame))) {
        if (errno != EAGAIN)
            lose(port, now_ns);
        return false;
    }
    if (!port->heard)
        tell(port, "frames arrive");
    port->heard = true;
    port->retry_ns = now_ns + ASK_AGAIN_NS;
    return true;
}

static void reopen(struct can_port *port)
{
    const struct can_settings *settings = port->settings;
    const struct serial_port serial = {settings->device, settings->baud, true, "the CAN adapter",
                                       "can.device"};
    port->heard = false;
    port->fd = can_device_is_serial(settings) ? serial_open(&serial, &port->trouble)
                                              : socketcan_open(settings->device, &port->trouble);
    if (port->fd < 0)
        tell(port, port->trouble.text);
}

static void ask_to_listen(struct can_port *port)
{
    char commands[SLCAN_LINE_SIZE];
    const size_t size = slcan_listen_commands(port->settings->bitrate, commands);
    if (write(port->fd, commands, size) != (ssize_t)size)
        tell(port, "the adapter takes no commands");
}

void can_port_advance(struct can_port *port, int64_t now_ns)
{
    if (!port->settings->device[0] || now_ns < port->retry_ns)
        return;
    if (port->fd < 0)
        reopen(port);
    if (port->fd >= 0 && can_device_is_serial(port->settings))
        ask_to_listen(port);
    port->retry_ns = now_ns + (port->fd < 0 ? REOPEN_NS : ASK_AGAIN_NS);
}
