#include "sensors/xsens/xbus.h"

#include <string.h>

#include "sensors/bytes.h"

enum {
    PREAMBLE = 0xFA,
    BUS_ID = 0xFF,
    EXTENDED_LENGTH = 0xFF,
    HEADER = 4,
    EXTENDED_HEADER = 6,
    ITEM_HEADER = 3
};
enum candidate { INCOMPLETE, FALSE_START, GOOD };

static uint8_t sum_of(const uint8_t *bytes, size_t size)
{
    unsigned sum = 0;
    for (size_t i = 0; i < size; i++)
        sum += bytes[i];
    return (uint8_t)sum;
}

/* Whether the items of MTData2 can still fill the payload exactly, judging by the bytes received so far. */
static bool items_fit(const uint8_t *payload, size_t size, size_t received)
{
    size_t at = 0;
    while (at + ITEM_HEADER <= size && at + ITEM_HEADER <= received)
        at += ITEM_HEADER + payload[at + 2];
    return at == size || at + ITEM_HEADER <= size;
}

static enum candidate examine(const uint8_t *bytes, size_t available, struct xbus_frame *frame)
{
    if (bytes[0] != PREAMBLE || (available > 1 && bytes[1] != BUS_ID))
        return FALSE_START;
    const bool extended = available >= HEADER && bytes[3] == EXTENDED_LENGTH;
    const size_t header = extended ? EXTENDED_HEADER : HEADER;
    if (available < header)
        return INCOMPLETE;
    const uint8_t message = bytes[2];
    const size_t size = extended ? read_be16(bytes + HEADER) : bytes[3];
    /* Only these two are ever long, and waiting for a false length would hold good frames back. */
    if (size > XBUS_MAX_PAYLOAD || (extended && message != XBUS_MTDATA2 && message != XBUS_EMTS))
        return FALSE_START;
    if (message == XBUS_MTDATA2 && !items_fit(bytes + header, size, available - header))
        return FALSE_START;
    *frame = (struct xbus_frame){message, bytes + header, size, header + size + 1, 0};
    if (available < frame->wire_size)
        return INCOMPLETE;
    return sum_of(bytes + 1, frame->wire_size - 1) == 0 ? GOOD : FALSE_START;
}

static bool search(struct xbus_parser *parser, bool more_may_come, struct xbus_frame *frame)
{
    for (; parser->start < parser->end; parser->start++, parser->skipped_bytes++) {
        const enum candidate found =
            examine(parser->buffer + parser->start, parser->end - parser->start, frame);
        if (found == INCOMPLETE && more_may_come)
            return false;
        if (found == GOOD) {
            parser->start += frame->wire_size;
            parser->frames++;
            frame->bytes_after = parser->end - parser->start;
            return true;
        }
    }
    return false;
}

bool xbus_next(struct xbus_parser *parser, const uint8_t **bytes, size_t *size, struct xbus_frame *frame)
{
    while (!search(parser, true, frame)) {
        if (*size == 0)
            return false;
        parser->end -= parser->start;
        memmove(parser->buffer, parser->buffer + parser->start, parser->end);
        parser->start = 0;
        const size_t room = sizeof parser->buffer - parser->end, taken = *size < room ? *size : room;
        memcpy(parser->buffer + parser->end, *bytes, taken);
        parser->end += taken;
        *bytes += taken;
        *size -= taken;
    }
    frame->bytes_after += *size;
    return true;
}

bool xbus_drain(struct xbus_parser *parser, struct xbus_frame *frame)
{
    return search(parser, false, frame);
}

size_t xbus_build(uint8_t message, const uint8_t *payload, size_t size, uint8_t *out)
{
    size_t at = 0;
    out[at++] = PREAMBLE;
    out[at++] = BUS_ID;
    out[at++] = message;
    if (size >= EXTENDED_LENGTH) {
        out[at++] = EXTENDED_LENGTH;
        out[at++] = (uint8_t)(size >> 8);
    }
    out[at++] = (uint8_t)size;
    if (size > 0)
        memcpy(out + at, payload, size);
    at += size;
    out[at] = (uint8_t)-sum_of(out + 1, at - 1);
    return at + 1;
}

const char *xbus_error_text(uint8_t code)
{
    switch (code) {
    case 0x03:
        return "the sample period is out of range";
    case 0x04:
        return "the message is not understood";
    case 0x1E:
        return "a timer overflowed";
    case 0x20:
        return "the baud rate is not supported";
    case 0x21:
        return "a parameter is out of range";
    case 0x28:
        return "the device has a fault";
    case 0x29:
        return "there is more output than the link can carry";
    case 0x2A:
        return "the sample buffer overflowed";
    default:
        return "an unknown error";
    }
}
