/* notices.h: what an MTi says about itself: its id, its errors and its warnings. */
#pragma once

#include "sensors/xsens/xbus.h"

/* The first byte of an XBUS_ERROR, for the few that are acted on. */
enum { XBUS_ERROR_UNKNOWN_MESSAGE = 0x04, XBUS_ERROR_LINK_OVERFLOW = 0x29, XBUS_ERROR_CODES = 256 };

enum xbus_error_kind {
    XBUS_ERROR_REFUSAL,   /* of a request; the measurements are none the worse */
    XBUS_ERROR_DATA,      /* measurements were lost or spoilt */
    XBUS_ERROR_CONDITION, /* of the supply or the surroundings; it comes unasked, and answers nothing */
};

enum xbus_error_kind xbus_error_kind(uint8_t code);
const char *xbus_error_text(uint8_t code);

/* An XBUS_WARNING in words, as printable ASCII, cut short if need be. */
enum { XBUS_WARNING_SIZE = 200 };
void xbus_warning_text(const struct xbus_frame *frame, char out[XBUS_WARNING_SIZE]);

/* Leaves *id alone unless the frame tells it. */
void xbus_read_device_id(const struct xbus_frame *frame, uint64_t *id);

/* The printable ASCII at the start of bytes, cut short to fit out with its terminator. */
void xbus_read_text(const uint8_t *bytes, size_t size, char *out, size_t room);
