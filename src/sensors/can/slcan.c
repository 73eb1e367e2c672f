#include "sensors/can/slcan.h"

#include <stdio.h>

#include "base/units.h"

enum { STANDARD_DIGITS = 3, EXTENDED_DIGITS = 8, TIME_DIGITS = 4 };

static bool read_hex(const char *text, int digits, uint32_t *value)
{
    *value = 0;
    for (const char *at = text; at < text + digits; at++) {
        const bool decimal = *at >= '0' && *at <= '9';
        const int lower = *at | 0x20;
        if (!decimal && (lower < 'a' || lower > 'f'))
            return false;
        *value = *value << 4 | (uint32_t)(decimal ? *at - '0' : lower - 'a' + 10);
    }
    return true;
}

/* The link has no checksum, so the exact length is what tells that bytes were lost. */
static bool parse_line(const char *line, int length, struct bus_frame *frame)
{
    const bool extended = *line == 'T' || *line == 'R', remote = *line == 'r' || *line == 'R';
    const int id_digits = extended ? EXTENDED_DIGITS : STANDARD_DIGITS, data_at = id_digits + 2;
    uint32_t id = 0, size = 0, value = 0;
    if (length < data_at || !read_hex(line + 1, id_digits, &id) || !read_hex(line + data_at - 1, 1, &size) ||
        id > (extended ? BUS_ID_MASK : BUS_LAST_STANDARD_ID) || size > BUS_CLASSIC_DATA)
        return false;
    const int end = data_at + (remote ? 0 : 2 * (int)size);
    if (length != end && (length != end + TIME_DIGITS || !read_hex(line + end, TIME_DIGITS, &value)))
        return false;
    *frame = (struct bus_frame){.id = id | (extended ? BUS_ID_EXTENDED : 0) | (remote ? BUS_ID_REMOTE : 0),
                                .size = (uint8_t)size};
    for (int at = data_at; at < end; at += 2) {
        if (!read_hex(line + at, 2, &value))
            return false;
        frame->data[(at - data_at) / 2] = (uint8_t)value;
    }
    return true;
}

bool slcan_next(struct slcan_parser *parser, const uint8_t **bytes, size_t *size, struct bus_frame *frame)
{
    while (*size > 0) {
        const char byte = (char)*(*bytes)++;
        --*size;
        if (byte != '\r' && byte != '\a' && byte != '\n') {
            if (parser->length < SLCAN_LINE_SIZE)
                parser->line[parser->length++] = byte;
            continue;
        }
        const int length = parser->length, letter = parser->line[0] | 0x20;
        parser->length = 0;
        if (length == 0 || (letter != 't' && letter != 'r'))
            continue;
        if (parse_line(parser->line, length, frame))
            return true;
        parser->bad_lines++;
    }
    return false;
}

size_t slcan_write(const struct bus_frame *frame, char out[SLCAN_LINE_SIZE])
{
    const bool extended = frame->id & BUS_ID_EXTENDED, remote = frame->id & BUS_ID_REMOTE;
    if ((frame->id & BUS_ID_ERROR) || frame->size > BUS_CLASSIC_DATA)
        return 0;
    int length = snprintf(out, SLCAN_LINE_SIZE, "%c%0*X%d", (remote ? "rR" : "tT")[extended],
                          extended ? EXTENDED_DIGITS : STANDARD_DIGITS, (unsigned)(frame->id & BUS_ID_MASK),
                          frame->size);
    for (int i = 0; i < frame->size && !remote; i++)
        length += snprintf(out + length, (size_t)(SLCAN_LINE_SIZE - length), "%02X", frame->data[i]);
    out[length++] = '\r';
    return (size_t)length;
}

size_t slcan_listen_commands(int bitrate, char out[SLCAN_LINE_SIZE])
{
    static const int bitrates[] = {10000, 20000, 50000, 100000, 125000, 250000, 500000, 800000, 1000000};
    int code = 0;
    while (code + 1 < COUNT_OF(bitrates) && bitrates[code] < bitrate)
        code++;
    return (size_t)snprintf(out, SLCAN_LINE_SIZE, "C\rS%d\rL\r", code);
}
