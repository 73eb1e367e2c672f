#include "sensors/can/can_stream.h"

#include "base/units.h"

#define FRESH_NS (500 * NS_PER_MS)
#define INDICATOR_HOLD_NS NS_PER_S           /* bridges the dark half of a blink, at 1 to 2 Hz */
#define LONGEST_PERIOD_NS (1200 * NS_PER_MS) /* lamps and switches may be sent only once a second */
#define PERIOD_FADE 0.9
#define PERIODS_TO_SILENCE 2.5 /* so that one lost frame is forgiven */
#define FASTEST_MPS 120.0
#define ABSURD_MPS 1e6

/* Makers keep the top few values of a signal for "starting up" and "fault". */
static bool is_speed(struct can_value speed)
{
    return fabs(speed.value) < (speed.at_ceiling ? FASTEST_MPS : ABSURD_MPS);
}

/* A pressure may rest just below zero, while a signed bit is -1 when set. */
static bool is_on(const struct can_signal *signal, struct can_value value)
{
    return signal->bits.length == 1 ? value.value != 0 : value.value > 0;
}

static void take_value(struct can_reading *reading, double value, int64_t now_ns)
{
    if (reading->count++ == 0)
        *reading = (struct can_reading){1, value, value, value, .first_ns = now_ns, .heard_ns = now_ns};
    reading->period_ns = (int64_t)clamp((double)(now_ns - reading->heard_ns),
                                        PERIOD_FADE * (double)reading->period_ns, LONGEST_PERIOD_NS);
    reading->lowest = fmin(reading->lowest, value);
    reading->highest = fmax(reading->highest, value);
    reading->value = value;
    reading->heard_ns = now_ns;
    if (value != 0)
        reading->on_until_ns = now_ns + INDICATOR_HOLD_NS;
}

double can_reading_rate_hz(const struct can_reading *reading)
{
    const int64_t span_ns = reading->heard_ns - reading->first_ns;
    return span_ns > 0 ? (double)(reading->count - 1) / seconds(span_ns) : 0;
}

bool can_stream_add(struct can_stream *stream, const struct datagram *datagram)
{
    struct bus_frame frame;
    if (!bus_frame_parse(datagram->bytes, datagram->size, &frame) || (frame.id & BUS_ID_ERROR)) {
        stream->bad_frames++;
        return false;
    }
    stream->frames++;
    bool has_speed = false;
    for (enum can_role role = 0; role < CAN_ROLES; role++) {
        const struct can_signal *signal = &stream->layout.signals[role];
        struct can_value value;
        if (!can_signal_read(signal, &frame, &value) || (role == CAN_SPEED && !is_speed(value)))
            continue;
        take_value(&stream->readings[role], role == CAN_SPEED ? value.value : is_on(signal, value),
                   datagram->arrival_ns);
        has_speed |= role == CAN_SPEED;
    }
    return has_speed;
}

/* An old speed misleads, however seldom it is sent. A switch is given the time that its own pace calls for.
 */
static bool is_known(const struct can_stream *stream, enum can_role role, int64_t now_ns)
{
    const struct can_reading *reading = &stream->readings[role];
    const double patience_ns = role == CAN_SPEED ? 0 : PERIODS_TO_SILENCE * (double)reading->period_ns;
    return reading->count > 0 && (double)(now_ns - reading->heard_ns) <= fmax(FRESH_NS, patience_ns);
}

static enum report_indicator indicator_at(const struct can_stream *stream, int64_t now_ns)
{
    const bool left = now_ns < stream->readings[CAN_INDICATOR_LEFT].on_until_ns;
    const bool right = now_ns < stream->readings[CAN_INDICATOR_RIGHT].on_until_ns;
    if (left || right)
        return left && right ? INDICATOR_BOTH : left ? INDICATOR_LEFT : INDICATOR_RIGHT;
    int named = 0, known = 0;
    for (enum can_role role = CAN_INDICATOR_LEFT; role <= CAN_INDICATOR_RIGHT; role++) {
        named += can_layout_has(&stream->layout, role);
        known += is_known(stream, role, now_ns);
    }
    return named > 0 && known == named ? INDICATOR_OFF : INDICATOR_UNKNOWN;
}

struct report_signals can_stream_signals(const struct can_stream *stream, int64_t now_ns)
{
    return (struct report_signals){
        .has_speed = is_known(stream, CAN_SPEED, now_ns),
        .speed = stream->readings[CAN_SPEED].value,
        .indicator = indicator_at(stream, now_ns),
        .has_brake = is_known(stream, CAN_BRAKE, now_ns),
        .brake = is_known(stream, CAN_BRAKE, now_ns) && stream->readings[CAN_BRAKE].value != 0,
    };
}

bool can_stream_is_silent(const struct can_stream *stream, int64_t now_ns)
{
    if (can_layout_has(&stream->layout, CAN_SPEED))
        return !is_known(stream, CAN_SPEED, now_ns);
    bool named = false, known = false;
    for (enum can_role role = 0; role < CAN_ROLES; role++) {
        named |= can_layout_has(&stream->layout, role);
        known |= is_known(stream, role, now_ns);
    }
    return named && !known;
}
