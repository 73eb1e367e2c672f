/* handshake.h: brings an MTi, in whatever state, to measure what pillion needs, and again after a reboot or a
 * silence. It never waits, and touches no port: bytes and time come in, and frames go out through send. */
#pragma once

#include "host/imu_output.h"

enum handshake_step {
    HANDSHAKE_GO_TO_CONFIG,
    HANDSHAKE_ASK_ID,
    HANDSHAKE_ASK_MODEL,
    HANDSHAKE_ASK_ALIGNMENT,
    HANDSHAKE_STOP_TEXT,
    HANDSHAKE_SET_OUTPUT,
    HANDSHAKE_GO_TO_MEASUREMENT,
    HANDSHAKE_LISTENING,
};

struct handshake {
    /* Fill in these, zero the rest, and call handshake_start. */
    int baud;                                                    /* 0 for a link without a line speed */
    void (*send)(void *user, const uint8_t *bytes, size_t size); /* NULL to listen only */
    void (*tell)(void *user, const char *news);                  /* for the installer */
    void *user;

    enum handshake_step step;
    int tries;
    int64_t entered_ns, sent_ns; /* when this step began, and its latest request left */
    int64_t due_ns;              /* of the next request */
    int64_t output_ns;           /* when output of any format last came */
    unsigned dice;

    /* What this round has shown of the device. */
    uint64_t device_id;
    int model;          /* 300 for an MTi-300; 0 if it is not known */
    bool omit_attitude; /* it has none, or none that can be used */
    uint8_t refusal;    /* the error that the output list met; 0 if none */
    struct imu_output output;
    struct xbus_parser parser;
};

void handshake_start(struct handshake *handshake, int64_t now_ns);
void handshake_receive(struct handshake *handshake, const uint8_t *bytes, size_t size, int64_t now_ns);

/* Call it after handing over what has been received, at least every 100 ms, and at the deadline. */
void handshake_advance(struct handshake *handshake, int64_t now_ns);
int64_t handshake_deadline_ns(const struct handshake *handshake);

/* Whether the device has shown that it is of the third generation, which has no MTData2. */
bool handshake_is_unsupported(const struct handshake *handshake);
