/* handshake.h: brings an MTi, in whatever state, to measure what pillion needs, and again after a reboot or a
 * silence. It never waits, and touches no port: bytes and time come in, and frames go out through send. */
#pragma once

#include "sensors/xsens/xbus.h"

enum handshake_step {
    HANDSHAKE_GO_TO_CONFIG,
    HANDSHAKE_ASK_ID,
    HANDSHAKE_SET_OUTPUT,
    HANDSHAKE_GO_TO_MEASUREMENT,
    HANDSHAKE_LISTENING,
};

enum { HANDSHAKE_FRAME_BYTES = 73, HANDSHAKE_FULL_RATE_HZ = 100 };

struct handshake {
    /* Fill in these, zero the rest, and call handshake_start. */
    int baud;
    void (*send)(void *user, const uint8_t *bytes, size_t size); /* NULL to listen only */
    void (*tell)(void *user, const char *news);                  /* for the installer */
    void *user;

    enum handshake_step step;
    int tries;
    int64_t due_ns;  /* of the next request */
    int64_t data_ns; /* when measurements last came, or were last asked for */
    int data_frames; /* since the start of measuring, as far as they are checked */
    unsigned items;  /* of enum mtdata_item, in those frames */
    uint32_t device_id;
    struct xbus_parser parser;
};

/* The highest sample rate that fits the link with room to spare. */
int handshake_rate_hz(int baud);

void handshake_start(struct handshake *handshake, int64_t now_ns);
void handshake_receive(struct handshake *handshake, const uint8_t *bytes, size_t size, int64_t now_ns);

/* Call it at least every 100 ms, after handing over what has been received. */
void handshake_advance(struct handshake *handshake, int64_t now_ns);
