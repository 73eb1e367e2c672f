#include "host/handshake.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "host/serial.h"
#include "sensors/bytes.h"
#include "sensors/xsens/mtdata.h"

#define RESEND_NS (200 * NS_PER_MS)
#define SILENCE_NS (1500 * NS_PER_MS) /* longer than a device takes to start measuring */
#define LINK_SHARE 0.8

enum { MAX_TRIES = 5, CHECKED_FRAMES = 20, ENTRY_BYTES = 4, EVERY_FRAME = 0xFFFF };

/* In float32, and with the earth's axes as east, north, up. */
static const struct output {
    uint16_t id;
    bool at_rate;
} outputs[] = {
    {0x1020, false}, /* counter */
    {0x1060, false}, /* sample time */
    {0x2010, true},  /* attitude */
    {0x4020, true},  /* acceleration */
    {0x8020, true},  /* rate of turn */
    {0xE020, false}, /* status */
};
enum { OUTPUT_LIST_BYTES = COUNT_OF(outputs) * ENTRY_BYTES };

static const uint8_t requests[HANDSHAKE_LISTENING] = {
    [HANDSHAKE_GO_TO_CONFIG] = XBUS_GO_TO_CONFIG,
    [HANDSHAKE_ASK_ID] = XBUS_REQ_DEVICE_ID,
    [HANDSHAKE_SET_OUTPUT] = XBUS_SET_OUTPUT_CONFIGURATION,
    [HANDSHAKE_GO_TO_MEASUREMENT] = XBUS_GO_TO_MEASUREMENT,
};

__attribute__((format(printf, 2, 3))) static void tell(const struct handshake *handshake, const char *format,
                                                       ...)
{
    char news[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(news, sizeof news, format, arguments);
    va_end(arguments);
    handshake->tell(handshake->user, news);
}

int handshake_rate_hz(int baud)
{
    static const int rates_hz[] = {HANDSHAKE_FULL_RATE_HZ, 50, 40, 20,
                                   10}; /* each divides the device's 400 */
    int i = 0;
    while (i + 1 < COUNT_OF(rates_hz) &&
           rates_hz[i] * HANDSHAKE_FRAME_BYTES * SERIAL_BITS_PER_BYTE > LINK_SHARE * baud)
        i++;
    return rates_hz[i];
}

static void write_output_list(int baud, uint8_t out[OUTPUT_LIST_BYTES])
{
    for (int i = 0; i < COUNT_OF(outputs); i++) {
        const int rate = outputs[i].at_rate ? handshake_rate_hz(baud) : EVERY_FRAME;
        const uint8_t entry[ENTRY_BYTES] = {outputs[i].id >> 8, outputs[i].id & 0xFF, rate >> 8, rate & 0xFF};
        memcpy(out + i * ENTRY_BYTES, entry, ENTRY_BYTES);
    }
}

static void send_message(const struct handshake *handshake, uint8_t message)
{
    uint8_t list[OUTPUT_LIST_BYTES];
    uint8_t frame[OUTPUT_LIST_BYTES + 7];
    write_output_list(handshake->baud, list);
    const size_t size = message == XBUS_SET_OUTPUT_CONFIGURATION ? sizeof list : 0;
    handshake->send(handshake->user, frame, xbus_build(message, list, size, frame));
}

static void enter(struct handshake *handshake, enum handshake_step step, int64_t now_ns)
{
    handshake->step = handshake->send ? step : HANDSHAKE_LISTENING;
    handshake->tries = 0;
    handshake->due_ns = now_ns;
    if (handshake->step == HANDSHAKE_LISTENING) {
        handshake->data_ns = now_ns;
        handshake->data_frames = 0;
        handshake->items = 0;
    }
}

void handshake_start(struct handshake *handshake, int64_t now_ns)
{
    memset(&handshake->parser, 0, sizeof handshake->parser);
    handshake->data_ns = now_ns;
    enter(handshake, HANDSHAKE_GO_TO_CONFIG, now_ns);
}

/* The reply to the output list is no proof, so the first frames are looked at too. */
static void check_data(struct handshake *handshake, const struct xbus_frame *frame)
{
    struct mtdata data;
    if (handshake->data_frames == CHECKED_FRAMES || !mtdata_parse(frame->payload, frame->size, &data))
        return;
    handshake->items |= data.items;
    if (++handshake->data_frames < CHECKED_FRAMES)
        return;
    if (!(handshake->items & (MTDATA_RATE | MTDATA_FAST_RATE | MTDATA_ROTATION_STEP)))
        tell(handshake, "its output has no rate of turn");
    if (!(handshake->items & (MTDATA_ACCELERATION | MTDATA_FAST_ACCELERATION | MTDATA_VELOCITY_STEP)))
        tell(handshake, "its output has no acceleration");
    if (!(handshake->items & MTDATA_TIME))
        tell(handshake, "its output has no SampleTimeFine, so samples are timed by their arrival");
}

static void take_reply(struct handshake *handshake, const struct xbus_frame *frame, int64_t now_ns)
{
    uint8_t asked[OUTPUT_LIST_BYTES];
    write_output_list(handshake->baud, asked);
    if (handshake->step == HANDSHAKE_ASK_ID && frame->size >= 4)
        handshake->device_id = read_be32(frame->payload);
    if (handshake->step == HANDSHAKE_SET_OUTPUT &&
        (frame->size != sizeof asked || memcmp(frame->payload, asked, sizeof asked) != 0))
        tell(handshake, "it lists another output than the one asked for; going by what it sends");
    if (handshake->step == HANDSHAKE_GO_TO_MEASUREMENT) {
        const int rate_hz = handshake_rate_hz(handshake->baud);
        tell(handshake, "device %08X is measuring at %d Hz%s", handshake->device_id, rate_hz,
             rate_hz < HANDSHAKE_FULL_RATE_HZ ? ", which is all that imu.baud carries" : "");
    }
    enter(handshake, handshake->step + 1, now_ns);
}

static void take_frame(struct handshake *handshake, const struct xbus_frame *frame, int64_t now_ns)
{
    const bool listening = handshake->step == HANDSHAKE_LISTENING;
    if (frame->message == XBUS_MTDATA2) {
        handshake->data_ns = now_ns;
        if (listening)
            check_data(handshake, frame);
    } else if (frame->message == XBUS_WAKE_UP && frame->size == 0) {
        tell(handshake, "it has just been switched on");
        if (handshake->send)
            send_message(handshake, XBUS_WAKE_UP_ACK);
        enter(handshake, HANDSHAKE_GO_TO_CONFIG, now_ns);
    } else if (frame->message == XBUS_ERROR && frame->size > 0) {
        tell(handshake, "it reports error %02X: %s", frame->payload[0], xbus_error_text(frame->payload[0]));
    } else if (frame->message == XBUS_LEGACY_MTDATA && !handshake->send) {
        tell(handshake, "it sends the old MTData format; turn imu.listen_only off to have it configured");
    } else if (!listening && frame->message == requests[handshake->step] + 1) {
        take_reply(handshake, frame, now_ns);
    }
}

void handshake_receive(struct handshake *handshake, const uint8_t *bytes, size_t size, int64_t now_ns)
{
    for (struct xbus_frame frame; xbus_next(&handshake->parser, &bytes, &size, &frame);)
        take_frame(handshake, &frame, now_ns);
}

static void give_up_step(struct handshake *handshake, int64_t now_ns)
{
    if (handshake->step != HANDSHAKE_GO_TO_CONFIG) {
        /* Better to measure with the stored output than to be left in the Config state. */
        enter(handshake, handshake->step + 1, now_ns);
    } else if (now_ns - handshake->data_ns < RESEND_NS) {
        tell(handshake, "it sends but does not answer; using the output that it is set to");
        enter(handshake, HANDSHAKE_LISTENING, now_ns);
    } else {
        const struct xbus_parser *parser = &handshake->parser;
        tell(handshake, parser->frames == 0 && parser->skipped_bytes > 0
                            ? "its bytes make no frames; check imu.baud"
                            : "it does not answer; check its cable and its power");
        enter(handshake, HANDSHAKE_GO_TO_CONFIG, now_ns);
    }
}

void handshake_advance(struct handshake *handshake, int64_t now_ns)
{
    if (handshake->step == HANDSHAKE_LISTENING && now_ns - handshake->data_ns > SILENCE_NS)
        enter(handshake, HANDSHAKE_GO_TO_CONFIG, now_ns);
    if (handshake->step != HANDSHAKE_LISTENING && now_ns >= handshake->due_ns &&
        handshake->tries == MAX_TRIES)
        give_up_step(handshake, now_ns);
    if (handshake->step != HANDSHAKE_LISTENING && now_ns >= handshake->due_ns) {
        send_message(handshake, requests[handshake->step]);
        handshake->tries++;
        handshake->due_ns = now_ns + RESEND_NS;
    }
}
