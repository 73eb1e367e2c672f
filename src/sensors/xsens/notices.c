#include "sensors/xsens/notices.h"

#include <stdio.h>

#include "base/units.h"
#include "sensors/bytes.h"

#define LONG_ID_BIT UINT32_C(0x80000000) /* in the low half of an id that has 8 bytes */

/* The codes are those of xsresultvalue.h in Xsens' SDK that an MTi can send. */
static const struct error {
    uint8_t code;
    enum xbus_error_kind kind;
    const char *text;
} errors[] = {
    {0x03, XBUS_ERROR_REFUSAL, "the sample period is out of range"},
    {0x04, XBUS_ERROR_REFUSAL, "the message is not understood"},
    {0x1E, XBUS_ERROR_DATA, "a timer overflowed"},
    {0x20, XBUS_ERROR_REFUSAL, "the baud rate is not supported"},
    {0x21, XBUS_ERROR_REFUSAL, "a parameter is out of range"},
    {0x28, XBUS_ERROR_DATA, "the device has a fault"},
    {0x29, XBUS_ERROR_DATA, "there is more output than the link can carry"},
    {0x2A, XBUS_ERROR_DATA, "the sample buffer overflowed"},
    {0x2B, XBUS_ERROR_CONDITION, "the external trigger does not come as configured"},
    {0x2C, XBUS_ERROR_DATA, "samples are out of order"},
    {0x2D, XBUS_ERROR_CONDITION, "the supply voltage dipped; check its power"},
    {0x2E, XBUS_ERROR_CONDITION, "overcurrent is shutting the device down; check its wiring"},
    {0x2F, XBUS_ERROR_CONDITION, "the temperature is outside the working range"},
    {0x31, XBUS_ERROR_REFUSAL, "there is no such filter profile"},
    {0x32, XBUS_ERROR_CONDITION, "the stored settings are invalid; restore them with Xsens' MT Manager"},
    {0x33, XBUS_ERROR_REFUSAL, "access is denied"},
    {0x35, XBUS_ERROR_REFUSAL, "the output list cannot be used"},
};

static const struct error *find_error(uint8_t code)
{
    static const struct error unknown = {0, XBUS_ERROR_DATA, "an unknown error"};
    for (int i = 0; i < COUNT_OF(errors); i++)
        if (errors[i].code == code)
            return &errors[i];
    return &unknown;
}

enum xbus_error_kind xbus_error_kind(uint8_t code)
{
    return find_error(code)->kind;
}

const char *xbus_error_text(uint8_t code)
{
    return find_error(code)->text;
}

void xbus_read_text(const uint8_t *bytes, size_t size, char *out, size_t room)
{
    size_t length = 0;
    for (; length < size && length + 1 < room && bytes[length] >= ' ' && bytes[length] <= '~'; length++)
        out[length] = (char)bytes[length];
    while (length > 0 && out[length - 1] == ' ')
        length--;
    out[length] = '\0';
}

/* A code as an error has, in one byte or in four, and then perhaps the device's own words. */
void xbus_warning_text(const struct xbus_frame *frame, char out[XBUS_WARNING_SIZE])
{
    const bool wide = frame->size >= 4 && frame->payload[0] == 0;
    const size_t head = wide ? 4 : frame->size > 0;
    const uint32_t code = wide ? read_be32(frame->payload) : head ? frame->payload[0] : 0;
    char words[XBUS_WARNING_SIZE - 16];
    xbus_read_text(frame->payload + head, frame->size - head, words, sizeof words);
    snprintf(out, XBUS_WARNING_SIZE, "%02X: %s", code,
             words[0] ? words : xbus_error_text(code < XBUS_ERROR_CODES ? (uint8_t)code : 0));
}

void xbus_read_device_id(const struct xbus_frame *frame, uint64_t *id)
{
    const bool reply = frame->message == XBUS_REQ_DEVICE_ID + 1;
    if ((!reply && frame->message != XBUS_CONFIGURATION) || frame->size < 4)
        return;
    const uint64_t first = read_be32(frame->payload);
    const uint64_t second = frame->size >= 8 ? read_be32(frame->payload + 4) : 0;
    if (reply) /* the two messages give the halves in opposite orders */
        *id = frame->size >= 8 ? first << 32 | second : first;
    else
        *id = first & LONG_ID_BIT ? second << 32 | first : first;
}
