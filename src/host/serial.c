#include "host/serial.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/serial.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "base/units.h"

static const struct {
    int baud;
    speed_t code;
} speeds[] = {{115200, B115200},
              {2000000, B2000000},
              {921600, B921600},
              {460800, B460800},
              {230400, B230400},
              {57600, B57600},
              {38400, B38400},
              {19200, B19200},
              {9600, B9600},
              {4000000, B4000000},
              {3500000, B3500000},
              /* Only for an SLCAN adapter. */
              {500000, B500000},
              {1000000, B1000000},
              {3000000, B3000000}};

int serial_baud(int index)
{
    return speeds[index].baud;
}

static bool make_raw(int fd, int baud)
{
    struct termios mode;
    if (tcgetattr(fd, &mode) != 0)
        return false;
    cfmakeraw(&mode);
    mode.c_cflag = (mode.c_cflag | CLOCAL | CREAD) & ~(CSTOPB | CRTSCTS);
    mode.c_iflag &= ~(IXOFF | IXANY);
    mode.c_cc[VMIN] = 1; /* so that a read of no bytes means that the port has gone */
    for (int i = 0; i < COUNT_OF(speeds); i++)
        if (speeds[i].baud == baud)
            cfsetspeed(&mode, speeds[i].code);
    return tcsetattr(fd, TCSANOW, &mode) == 0;
}

/* An FTDI adapter otherwise holds bytes for 16 ms. Other ports refuse, which does no harm. */
static void ask_for_low_latency(int fd)
{
    struct serial_struct port;
    if (ioctl(fd, TIOCGSERIAL, &port) == 0) {
        port.flags |= ASYNC_LOW_LATENCY;
        ioctl(fd, TIOCSSERIAL, &port);
    }
}

static void explain(const struct serial_port *port, int cause, struct pillion_error *error)
{
    if (cause == ENOENT)
        error_set(error, "%s: there is no such port; plug %s in, or correct %s", port->path, port->device,
                  port->setting);
    else if (cause == EACCES || cause == EPERM)
        error_set(error, "%s: no permission; add the user to the group dialout, and log in again",
                  port->path);
    else if (cause == EWOULDBLOCK || cause == EBUSY)
        error_set(error, "%s: another program is using the port", port->path);
    else if (cause == ENOTTY || cause == EISDIR)
        error_set(error, "%s: not a serial port; correct %s", port->path, port->setting);
    else
        error_set(error, "%s: %s", port->path, strerror(cause));
}

int serial_open(const struct serial_port *port, struct pillion_error *error)
{
    const int fd = open(port->path, (port->writable ? O_RDWR : O_RDONLY) | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0 || flock(fd, LOCK_EX | LOCK_NB) != 0 || !make_raw(fd, port->baud)) {
        const int cause = errno;
        explain(port, cause, error);
        if (fd >= 0)
            close(fd);
        errno = cause;
        return -1;
    }
    ask_for_low_latency(fd);
    tcflush(fd, TCIOFLUSH);
    return fd;
}

void serial_close(int fd)
{
    tcflush(fd, TCOFLUSH); /* close would wait for unsent bytes */
    close(fd);
}
