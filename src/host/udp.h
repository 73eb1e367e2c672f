/* udp.h: receives one port's datagrams in batches, each with the time at which the kernel took it in. */
#pragma once

#include "host/clock.h"
#include "pipeline/core.h"

enum {
    UDP_BATCH = 32,
    UDP_MAX_BYTES = 1500,      /* a longer datagram is cut, and is no sensor's anyway */
    UDP_QUEUE_BYTES = 4 << 20, /* over a second of an HDL-32E */
};

struct udp_input {
    int fd;
    uint16_t port;
    int queue_bytes;       /* what the kernel granted of UDP_QUEUE_BYTES */
    uint32_t kernel_drops; /* for want of room, since opening; wraps */
    int64_t empty_ns;      /* when the queue was last seen empty */
    uint8_t bytes[UDP_BATCH][UDP_MAX_BYTES];
};

/* The address need not exist yet, since the cable may be plugged in later. On failure fd is -1. */
bool udp_open(struct udp_input *input, const char *address, int port, struct pillion_error *error);
void udp_close(struct udp_input *input);

/* Never waits. Returns how many datagrams there are in out; their bytes last until the next call. */
int udp_receive(struct udp_input *input, struct host_clock clock, struct datagram out[UDP_BATCH]);
