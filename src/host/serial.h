/* serial.h: a serial port as the MTi and an SLCAN adapter want it: raw, 8N1, no flow control, low latency. */
#pragma once

#include "base/error.h"

enum { SERIAL_BITS_PER_BYTE = 10, SERIAL_BAUD_COUNT = 11 };

/* The speeds that an MTi knows, the likeliest first. */
int serial_baud(int index);

struct serial_port {
    const char *path;
    int baud;
    bool writable;
    const char *device, *setting; /* for messages: "the MTi" and "imu.device", say */
};

/* Returns a non-blocking descriptor with nothing waiting in it, locked against a second pillion. On failure
 * returns -1 with errno set, and error says what to do about it. */
int serial_open(const struct serial_port *port, struct pillion_error *error);
void serial_close(int fd);
