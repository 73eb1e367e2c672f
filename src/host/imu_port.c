#include "host/imu_port.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/serial.h"
#include "host/xsens_usb.h"

#define REOPEN_NS (200 * NS_PER_MS)

static void tell(void *user, const char *text)
{
    struct imu_port *port = user;
    news_tell(&port->news, "IMU", text);
}

static void send_bytes(void *user, const uint8_t *bytes, size_t size)
{
    const struct imu_port *port = user;
    if (write(port->fd, bytes, size) != (ssize_t)size) /* the handshake will try again */
        tell(user, "the port takes no more bytes");
}

int imu_port_open_serial(const struct imu_settings *settings, int baud, const char *sysfs,
                         struct pillion_error *error)
{
    const struct serial_port serial = {settings->device, baud, !settings->listen_only, "the MTi",
                                       "imu.device"};
    const int fd = serial_open(&serial, error), cause = errno;
    if (fd < 0 && cause == ENOENT && xsens_usb_lacks_driver(sysfs))
        error_set(error,
                  "%s: an MTi is plugged in, but the kernel has made no port for it; install the module "
                  "xsens_mt, or ftdi_sio for a converter",
                  settings->device);
    errno = cause;
    return fd;
}

void imu_port_init(struct imu_port *port, const struct imu_settings *settings)
{
    *port = (struct imu_port){
        .settings = settings,
        .fd = -1,
        .handshake = {.send = settings->listen_only ? NULL : send_bytes, .tell = tell, .user = port},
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
        port->news = (struct news){0};
        tell(port, "it has been unplugged");
    }
    return 0;
}

static void reopen(struct imu_port *port, int64_t now_ns)
{
    struct pillion_error error;
    port->fd = imu_port_open_serial(port->settings, port->settings->baud, "/sys", &error);
    port->reopen_ns = now_ns + REOPEN_NS;
    if (port->fd < 0) {
        tell(port, error.text);
        return;
    }
    struct stat status;
    port->bulk = fstat(port->fd, &status) == 0 && xsens_usb_is_bulk("/sys", status.st_rdev);
    port->handshake.baud = port->bulk ? 0 : port->settings->baud;
    handshake_start(&port->handshake, now_ns);
}

void imu_port_advance(struct imu_port *port, int64_t now_ns)
{
    if (port->fd < 0 && port->settings->device[0] && now_ns >= port->reopen_ns)
        reopen(port, now_ns);
    if (port->fd >= 0)
        handshake_advance(&port->handshake, now_ns);
}

int64_t imu_port_deadline_ns(const struct imu_port *port)
{
    return port->fd >= 0 ? handshake_deadline_ns(&port->handshake) : INT64_MAX;
}
