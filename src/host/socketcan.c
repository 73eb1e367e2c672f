#include "host/socketcan.h"

#include <errno.h>
#include <linux/can/raw.h>
#include <net/if.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* Binding to an interface that is down succeeds, and leaves the error waiting on the socket. */
static bool attach(int fd, unsigned index)
{
    const struct sockaddr_can address = {.can_family = AF_CAN, .can_ifindex = (int)index};
    const can_err_mask_t errors = CAN_ERR_MASK;
    const int on = 1;
    int waiting = 0;
    setsockopt(fd, SOL_CAN_RAW, CAN_RAW_FD_FRAMES, &on, sizeof on);
    setsockopt(fd, SOL_CAN_RAW, CAN_RAW_ERR_FILTER, &errors, sizeof errors);
    if (bind(fd, (const struct sockaddr *)&address, sizeof address) != 0 ||
        getsockopt(fd, SOL_SOCKET, SO_ERROR, &waiting, &(socklen_t){sizeof waiting}) != 0)
        return false;
    errno = waiting;
    return waiting == 0;
}

static void explain(const char *interface, bool exists, int cause, struct pillion_error *error)
{
    if (!exists)
        error_set(error,
                  "%s: there is no such interface; plug the adapter in, or correct can.device, which needs "
                  "the whole path of a serial port",
                  interface);
    else if (cause == ENODEV)
        error_set(error, "%s: not a CAN interface; correct can.device", interface);
    else if (cause == ENETDOWN)
        error_set(error, "%s: the interface is down; bring it up listen-only, as signals.md shows",
                  interface);
    else if (cause == EAFNOSUPPORT || cause == EPROTONOSUPPORT)
        error_set(error, "%s: the kernel gives no CAN socket; it needs the module can_raw", interface);
    else
        error_set(error, "%s: %s", interface, strerror(cause));
}

int socketcan_open(const char *interface, struct pillion_error *error)
{
    const unsigned index = if_nametoindex(interface);
    const int fd = index ? socket(AF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW) : -1;
    if (fd >= 0 && attach(fd, index))
        return fd;
    const int cause = errno;
    explain(interface, index != 0, cause, error);
    if (fd >= 0)
        close(fd);
    errno = cause;
    return -1;
}

bool socketcan_receive(int fd, struct bus_frame *frame)
{
    struct canfd_frame raw; /* a classic frame is laid out as its beginning */
    const ssize_t size = read(fd, &raw, sizeof raw);
    if (size != CAN_MTU && size != CANFD_MTU) {
        errno = size >= 0 || errno == EINTR ? EAGAIN : errno;
        return false;
    }
    const uint8_t most = size == CAN_MTU ? BUS_CLASSIC_DATA : BUS_MAX_DATA;
    *frame = (struct bus_frame){.id = raw.can_id,
                                .size = raw.len < most ? raw.len : most,
                                .fd_flags = size == CAN_MTU ? 0 : raw.flags | BUS_FD_FRAME};
    memcpy(frame->data, raw.data, frame->size);
    return true;
}
