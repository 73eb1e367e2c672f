#include "sensors/xsens/xbus.h"

#include <string.h>

#include "base/units.h"
#include "sensors/bytes.h"

enum {
    PREAMBLE = 0xFA,
    MASTER_BUS_ID = 0xFF,
    EXTENDED_LENGTH = 0xFF,
    HEADER = 4,
    EXTENDED_HEADER = 6,
    ITEM_HEADER = 3,
    LEAST_TEXT_LINE = 12, /* noise is printable for this long before one line feed in 100,000 */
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

/* Waiting for the rest of a false start holds good frames back. So the bus id, which can be configured, and a
 * long payload are believed only where something else speaks for the frame. */
static bool is_credible(const struct xbus_parser *parser, uint8_t bus_id, uint8_t message, size_t size)
{
    const bool known_bus = bus_id == MASTER_BUS_ID || (parser->frames > 0 && bus_id == parser->bus_id);
    if (message == PREAMBLE || size > XBUS_MAX_PAYLOAD)
        return false;
    if (message == XBUS_MTDATA2) /* its items must fit too */
        return known_bus || size > 0;
    if (size >= EXTENDED_LENGTH)
        return known_bus && (parser->in_step || message == XBUS_EMTS);
    const bool opening = size == 0 && (message == XBUS_WAKE_UP || message == XBUS_GO_TO_CONFIG + 1);
    return known_bus || opening;
}

static enum candidate examine(const struct xbus_parser *parser, struct xbus_frame *frame)
{
    const uint8_t *bytes = parser->buffer + parser->start;
    const size_t available = parser->end - parser->start;
    if (bytes[0] != PREAMBLE)
        return FALSE_START;
    const bool extended = available >= HEADER && bytes[3] == EXTENDED_LENGTH;
    const size_t header = extended ? EXTENDED_HEADER : HEADER;
    if (available < header)
        return INCOMPLETE;
    const uint8_t message = bytes[2];
    const size_t size = extended ? read_be16(bytes + HEADER) : bytes[3];
    if (!is_credible(parser, bytes[1], message, size))
        return FALSE_START;
    if (message == XBUS_MTDATA2 && !items_fit(bytes + header, size, available - header))
        return FALSE_START;
    *frame = (struct xbus_frame){message, bytes + header, size, header + size + 1, 0};
    if (available < frame->wire_size)
        return INCOMPLETE;
    return sum_of(bytes + 1, frame->wire_size - 1) == 0 ? GOOD : FALSE_START;
}

static void skip_byte(struct xbus_parser *parser)
{
    const uint8_t byte = parser->buffer[parser->start++];
    parser->skipped_bytes++;
    parser->in_step = false;
    parser->text_lines += byte == '\n' && parser->text_length == LEAST_TEXT_LINE;
    const bool printable = (byte >= ' ' && byte <= '~') || byte == '\r';
    parser->text_length = printable ? min_int(parser->text_length + 1, LEAST_TEXT_LINE) : 0;
}

static bool search(struct xbus_parser *parser, bool more_may_come, struct xbus_frame *frame)
{
    for (; parser->start < parser->end; skip_byte(parser)) {
        const enum candidate found = examine(parser, frame);
        if (found == INCOMPLETE && more_may_come)
            return false;
        if (found == GOOD) {
            parser->bus_id = parser->buffer[parser->start + 1];
            parser->in_step = true;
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
    out[at++] = MASTER_BUS_ID;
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
