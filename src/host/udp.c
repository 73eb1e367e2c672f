#include "host/udp.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdalign.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* A packet is stamped by the driver a little before it reaches the socket's queue. */
#define STAMP_LEAD_NS (20 * NS_PER_MS)

struct envelope {
    struct sockaddr_in source;
    struct iovec payload;
    alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct timespec)) + CMSG_SPACE(sizeof(uint32_t))];
};

static bool set_option(int fd, int level, int option, int value)
{
    return setsockopt(fd, level, option, &value, sizeof value) == 0;
}

bool udp_open(struct udp_input *input, const char *address, int port, struct pillion_error *error)
{
    struct sockaddr_in local = {.sin_family = AF_INET, .sin_port = htons(port)};
    inet_pton(AF_INET, address, &local.sin_addr);
    const int fd = input->fd = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    input->port = port;
    input->kernel_drops = 0;
    input->empty_ns = 0;

    set_option(fd, IPPROTO_IP, IP_FREEBIND, 1);
    set_option(fd, SOL_SOCKET, SO_TIMESTAMPNS, 1);
    set_option(fd, SOL_SOCKET, SO_RXQ_OVFL, 1);
    if (!set_option(fd, SOL_SOCKET, SO_RCVBUFFORCE, UDP_QUEUE_BYTES))
        set_option(fd, SOL_SOCKET, SO_RCVBUF, UDP_QUEUE_BYTES);
    socklen_t size = sizeof input->queue_bytes;
    getsockopt(fd, SOL_SOCKET, SO_RCVBUF, &input->queue_bytes, &size);
    input->queue_bytes /= 2; /* the kernel doubles it, for its own bookkeeping */

    if (fd >= 0 && bind(fd, (const struct sockaddr *)&local, sizeof local) == 0)
        return true;
    error_set(error, "cannot listen on UDP %s:%d: %s", address, port,
              errno == EADDRINUSE ? "the port is in use; is another pilliond running?" : strerror(errno));
    udp_close(input);
    return false;
}

void udp_close(struct udp_input *input)
{
    if (input->fd >= 0)
        close(input->fd);
    input->fd = -1;
}

/* Returns the kernel's stamp, which is on the wall clock, or 0. */
static int64_t read_control(struct udp_input *input, struct msghdr *header)
{
    struct timespec stamp = {0};
    for (struct cmsghdr *item = CMSG_FIRSTHDR(header); item; item = CMSG_NXTHDR(header, item)) {
        if (item->cmsg_level == SOL_SOCKET && item->cmsg_type == SCM_TIMESTAMPNS)
            memcpy(&stamp, CMSG_DATA(item), sizeof stamp);
        else if (item->cmsg_level == SOL_SOCKET && item->cmsg_type == SO_RXQ_OVFL)
            memcpy(&input->kernel_drops, CMSG_DATA(item), sizeof input->kernel_drops);
    }
    return timespec_ns(stamp);
}

int udp_receive(struct udp_input *input, struct host_clock clock, struct datagram out[UDP_BATCH])
{
    if (input->fd < 0)
        return 0;
    struct envelope envelopes[UDP_BATCH];
    struct mmsghdr messages[UDP_BATCH];
    for (int i = 0; i < UDP_BATCH; i++) {
        struct envelope *envelope = &envelopes[i];
        envelope->payload = (struct iovec){input->bytes[i], UDP_MAX_BYTES};
        messages[i].msg_hdr = (struct msghdr){.msg_name = &envelope->source,
                                              .msg_namelen = sizeof envelope->source,
                                              .msg_iov = &envelope->payload,
                                              .msg_iovlen = 1,
                                              .msg_control = envelope->control,
                                              .msg_controllen = sizeof envelope->control};
    }
    const int64_t before_ns = host_clock_ns(clock);
    const int count = max_int(recvmmsg(input->fd, messages, UDP_BATCH, MSG_DONTWAIT, NULL), 0);
    /* Read in this order, a pause between the two can only make an arrival late, as jitter does. */
    const int64_t wall_ns = system_clock_ns(CLOCK_REALTIME);
    const int64_t now_ns = host_clock_ns(clock);

    for (int i = 0; i < count; i++) {
        /* Only the stamp's age is used, and only if it is possible: the wall clock may have stepped. */
        const int64_t stamped_ns = now_ns - (wall_ns - read_control(input, &messages[i].msg_hdr));
        const bool possible = stamped_ns <= now_ns && stamped_ns >= input->empty_ns - STAMP_LEAD_NS;
        out[i] = (struct datagram){possible ? stamped_ns : now_ns, ntohl(envelopes[i].source.sin_addr.s_addr),
                                   input->port, input->bytes[i], messages[i].msg_len};
    }
    if (count < UDP_BATCH)
        input->empty_ns = before_ns;
    return count;
}
