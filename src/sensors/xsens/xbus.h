/* xbus.h: the frames of Xsens' Xbus protocol, found in a stream of bytes and built. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { XBUS_MAX_PAYLOAD = 8192, XBUS_OVERHEAD = 7, XBUS_MAX_FRAME = XBUS_MAX_PAYLOAD + XBUS_OVERHEAD };

/* A reply's id is its request's plus 1. */
enum xbus_message {
    XBUS_REQ_DEVICE_ID = 0x00,
    XBUS_CONFIGURATION = 0x0D,
    XBUS_GO_TO_MEASUREMENT = 0x10,
    XBUS_REQ_FIRMWARE = 0x12,
    XBUS_SET_BAUD_RATE = 0x18,
    XBUS_REQ_PRODUCT_CODE = 0x1C,
    XBUS_GO_TO_CONFIG = 0x30,
    XBUS_LEGACY_MTDATA = 0x32,
    XBUS_MTDATA2 = 0x36,
    XBUS_WAKE_UP = 0x3E,
    XBUS_WAKE_UP_ACK = 0x3F,
    XBUS_RESET = 0x40,
    XBUS_ERROR = 0x42,
    XBUS_WARNING = 0x43,
    XBUS_SET_FILTER_PROFILE = 0x64,
    XBUS_SET_STRING_OUTPUT = 0x8E,
    XBUS_EMTS = 0x91,
    XBUS_SET_OUTPUT_CONFIGURATION = 0xC0,
    XBUS_REQ_ALIGNMENT = 0xEC,
};

struct xbus_frame {
    uint8_t message;
    const uint8_t *payload; /* lent until the parser's next call */
    size_t size;
    size_t wire_size;   /* of the whole frame */
    size_t bytes_after; /* how many had already been received behind it */
};

/* All zero is a parser at the start of a stream. */
struct xbus_parser {
    uint8_t buffer[2 * XBUS_MAX_FRAME];
    size_t start, end;
    uint64_t frames, skipped_bytes;
    uint64_t text_lines; /* among the skipped bytes: a device that is set to NMEA sends such lines */
    int text_length;
    uint8_t bus_id; /* of the latest frame */
    bool in_step;   /* nothing has been skipped since that frame */
};

/* Takes from *bytes, advancing it and lowering *size, until a good frame is whole. Returns false when the
 * bytes are used up. Reads may be cut anywhere; after damage the search goes on from the byte after the false
 * start.
 *
 *     while (xbus_next(&parser, &bytes, &size, &frame)) ... */
bool xbus_next(struct xbus_parser *parser, const uint8_t **bytes, size_t *size, struct xbus_frame *frame);

/* At the end of a stream: gives, one a call, the frames that a false length was holding back. */
bool xbus_drain(struct xbus_parser *parser, struct xbus_frame *frame);

/* Returns the size of the frame written to out, at most size + XBUS_OVERHEAD. size is at most
 * XBUS_MAX_PAYLOAD. */
size_t xbus_build(uint8_t message, const uint8_t *payload, size_t size, uint8_t *out);
