#include "host/imu_port.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "host/log.h"
#include "host/serial.h"

#define REOPEN_NS (200 * NS_PER_MS)

static bool is_news(struct imu_port *port, const char *text)
{
    uint32_t hash = 1;
    for (; *text; text++)
        hash = hash * 31 + (uint8_t)*text;
    for (int i = 0; i < IMU_PORT_REMEMBERED_NEWS; i++)
        if (port->told[i] == hash)
            return false;
    port->told[port->told_count++ % IMU_PORT_REMEMBERED_NEWS] = hash;
    return true;
}

static void tell(void *user, const char *news)
{
    if (is_news(user, news))
        log_line("IMU: %s", news);
}

static void send_bytes(void *user, const uint8_t *bytes, size_t size)
{
    const struct imu_port *port = user;
    if (write(port->fd, bytes, size) != (ssize_t)size) /* the handshake will try again */
        tell(user, "the port takes no more bytes");
}

void imu_port_init(struct imu_port *port, const struct imu_settings *settings)
{
    *port = (struct imu_port){
        .settings = settings,
        .fd = -1,
        .handshake = {.baud = settings->baud,
                      .send = settings->listen_only ? NULL : send_bytes,
                      .tell = tell,
                      .user = port},
    };
}

void imu_port_close(struct imu_port *port)
{
    if (port->fd >= 0)
        serial_close(port->fd);
    port->fd = -1;
}

size_t imu_port_read(struct imu_port *port, int64_t now_ns)
{
    if (port->fd < 0)
        return 0;
    const ssize_t size = read(port->fd, port->bytes, sizeof port->bytes);
    if (size > 0) {
        handshake_receive(&port->handshake, port->bytes, size, now_ns);
        return size;
    }
    if (size == 0 || (errno != EAGAIN && errno != EINTR)) {
        /* Held open, the old name would make the kernel give the adapter a new one when it returns. */
        imu_port_close(port);
        port->reopen_ns = now_ns + REOPEN_NS;
        memset(port->told, 0, sizeof port->told);
        tell(port, "it has been unplugged");
    }
    return 0;
}

void imu_port_advance(struct imu_port *port, int64_t now_ns)
{
    const struct imu_settings *settings = port->settings;
    if (port->fd < 0 && settings->device[0] && now_ns >= port->reopen_ns) {
        struct pillion_error error;
        port->fd = serial_open(settings->device, settings->baud, !settings->listen_only, &error);
        port->reopen_ns = now_ns + REOPEN_NS;
        if (port->fd < 0)
            tell(port, error.text);
        else
            handshake_start(&port->handshake, now_ns);
    }
    if (port->fd >= 0)
        handshake_advance(&port->handshake, now_ns);
}
