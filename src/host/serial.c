#include "host/serial.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/serial.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

static const struct {
    int baud;
    speed_t code;
} speeds[SERIAL_BAUD_COUNT] = {{115200, B115200}, {921600, B921600}, {460800, B460800}, {230400, B230400},
                               {57600, B57600},   {38400, B38400},   {19200, B19200},   {9600, B9600}};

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
    for (int i = 0; i < SERIAL_BAUD_COUNT; i++)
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

static const char *explain(int cause)
{
    switch (cause) {
    case ENOENT:
        return "there is no such port; plug the MTi in, or correct imu.device";
    case EACCES:
    case EPERM:
        return "no permission; add the user to the group dialout, and log in again";
    case EWOULDBLOCK:
    case EBUSY:
        return "another program is using the port";
    case ENOTTY:
    case EISDIR:
        return "not a serial port; correct imu.device";
    default:
        return strerror(cause);
    }
}

int serial_open(const char *path, int baud, bool writable, struct pillion_error *error)
{
    const int fd = open(path, (writable ? O_RDWR : O_RDONLY) | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0 || flock(fd, LOCK_EX | LOCK_NB) != 0 || !make_raw(fd, baud)) {
        const int cause = errno;
        error_set(error, "%s: %s", path, explain(cause));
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
