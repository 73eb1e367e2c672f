/* can_stream.h: frames from the bike's bus in; its wheel speed, indicators and brake out. */
#pragma once

#include "base/report.h"
#include "sensors/can/layout.h"
#include "sensors/datagram.h"

/* Start as {layout}. Times are arrivals, on the host's clock. */
struct can_stream {
    struct can_layout layout;
    uint64_t frames;     /* of any kind */
    uint64_t bad_frames; /* error frames, and datagrams that hold no frame */
    struct can_reading {
        uint64_t count;
        double value; /* the latest; for a lamp or a switch, 0 or 1 */
        double lowest, highest;
        int64_t first_ns, heard_ns;
        int64_t period_ns; /* the longest of late, from one to the next */
        int64_t on_until_ns;
    } readings[CAN_ROLES];
};

/* How often a signal has come, on average; 0 before the second time. */
double can_reading_rate_hz(const struct can_reading *reading);

/* Returns true if the frame holds a wheel speed, which is then readings[CAN_SPEED].value, in m/s. */
bool can_stream_add(struct can_stream *stream, const struct datagram *datagram);

/* What has stopped coming is unknown. */
struct report_signals can_stream_signals(const struct can_stream *stream, int64_t now_ns);

/* Whether the wheel speed is named and does not come; or, without one, whether none of the named signals
 * does. */
bool can_stream_is_silent(const struct can_stream *stream, int64_t now_ns);
