#include "host/handshake.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sensors/xsens/mtdata.h"
#include "sensors/xsens/notices.h"

#define REPLY_NS (600 * NS_PER_MS)     /* Xsens' SDK allows a setting 500 ms */
#define CALL_NS (200 * NS_PER_MS)      /* between the calls to a device that is silent */
#define STREAMING_NS (100 * NS_PER_MS) /* the longest pause in an output that could drown a call */
#define CALLING_NS (1000 * NS_PER_MS)  /* before saying that it does not answer */
#define SILENCE_NS (1500 * NS_PER_MS)  /* longer than a device takes to start measuring */
#define LEAST_UPRIGHT 0.99985          /* the cosine of 1 degree */

enum { ROT_LOCAL = 1, ALIGNMENT_BYTES = 17 };

/* A question that goes unanswered only leaves something unknown, and is not worth a second wait. */
static const struct {
    uint8_t message;
    int tries;
} requests[HANDSHAKE_LISTENING] = {
    [HANDSHAKE_GO_TO_CONFIG] = {XBUS_GO_TO_CONFIG, 0},
    [HANDSHAKE_ASK_ID] = {XBUS_REQ_DEVICE_ID, 1},
    [HANDSHAKE_ASK_MODEL] = {XBUS_REQ_PRODUCT_CODE, 1},
    [HANDSHAKE_ASK_ALIGNMENT] = {XBUS_REQ_ALIGNMENT, 1},
    [HANDSHAKE_STOP_TEXT] = {XBUS_SET_STRING_OUTPUT, 2},
    [HANDSHAKE_SET_OUTPUT] = {XBUS_SET_OUTPUT_CONFIGURATION, 2},
    [HANDSHAKE_GO_TO_MEASUREMENT] = {XBUS_GO_TO_MEASUREMENT, 2},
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

static size_t write_payload(const struct handshake *handshake, uint8_t message,
                            uint8_t out[IMU_OUTPUT_LIST_BYTES])
{
    if (message == XBUS_SET_OUTPUT_CONFIGURATION)
        return imu_output_list(handshake->baud, !handshake->omit_attitude, out);
    out[0] = message == XBUS_REQ_ALIGNMENT ? ROT_LOCAL : 0;
    out[1] = 0;
    return message == XBUS_SET_STRING_OUTPUT ? 2 : message == XBUS_REQ_ALIGNMENT;
}

static void send_message(const struct handshake *handshake, uint8_t message)
{
    uint8_t payload[IMU_OUTPUT_LIST_BYTES], frame[IMU_OUTPUT_LIST_BYTES + XBUS_OVERHEAD];
    const size_t size = write_payload(handshake, message, payload);
    handshake->send(handshake->user, frame, xbus_build(message, payload, size, frame));
}

static void enter(struct handshake *handshake, enum handshake_step step, int64_t now_ns)
{
    /* The 600-series gives that message another meaning, and its output list replaces the text. */
    if (step == HANDSHAKE_STOP_TEXT && handshake->model / 100 == 6)
        step++;
    handshake->step = handshake->send ? step : HANDSHAKE_LISTENING;
    handshake->tries = 0;
    handshake->entered_ns = handshake->due_ns = now_ns;
    handshake->output = (struct imu_output){0};
    if (step == HANDSHAKE_GO_TO_CONFIG) {
        handshake->device_id = 0;
        handshake->model = handshake->refusal = 0;
        handshake->omit_attitude = false;
    }
}

void handshake_start(struct handshake *handshake, int64_t now_ns)
{
    memset(&handshake->parser, 0, sizeof handshake->parser);
    handshake->output_ns = now_ns - SILENCE_NS;
    enter(handshake, HANDSHAKE_GO_TO_CONFIG, now_ns);
}

bool handshake_is_unsupported(const struct handshake *handshake)
{
    return handshake->output.legacy && handshake->refusal == XBUS_ERROR_UNKNOWN_MESSAGE;
}

static void tell_output(const struct handshake *handshake)
{
    const int rate_hz = imu_output_measured_hz(&handshake->output);
    const int asked_hz = imu_output_rate_hz(handshake->baud);
    char device[32] = "it", remark[64] = "";
    if (handshake->device_id)
        snprintf(device, sizeof device, "device %08" PRIX64, handshake->device_id);
    if (handshake->send && rate_hz != asked_hz)
        snprintf(remark, sizeof remark, ", though %d Hz was asked for", asked_hz);
    else if (handshake->send && rate_hz < IMU_OUTPUT_FULL_RATE_HZ)
        snprintf(remark, sizeof remark, ", which is all that imu.baud carries");
    if (rate_hz > 0)
        tell(handshake, "%s is measuring at %d Hz%s", device, rate_hz, remark);
    for (const struct mtdata_need *need = mtdata_needs; need->items; need++)
        if (!(handshake->output.items & need->items))
            tell(handshake, "its output has no %s", need->lack);
}

static void take_legacy_data(struct handshake *handshake)
{
    if (handshake->output.legacy)
        return;
    handshake->output.legacy = true;
    if (handshake_is_unsupported(handshake))
        tell(handshake, "this is a third-generation MTi or MTi-G, which is not supported: it has only the "
                        "old MTData format");
    else
        tell(handshake,
             "it sends the old MTData format, which pillion cannot read. A third-generation MTi "
             "has no other and is not supported; %s",
             handshake->send ? "set a later one to MTData2 with Xsens' MT Manager"
                             : "for a later one, turn imu.listen_only off");
}

/* A product code reads MTi-300-2A5G4 or MTi-G-710-2A8G4. */
static void take_model(struct handshake *handshake, const struct xbus_frame *frame)
{
    static const int plain_imus[] = {1, 10, 100, 610};
    char code[32];
    xbus_read_text(frame->payload, frame->size, code, sizeof code);
    if (strncmp(code, "MTi-", 4) == 0)
        handshake->model = (int)strtol(code + strcspn(code, "0123456789"), NULL, 10);
    for (int i = 0; i < COUNT_OF(plain_imus); i++)
        handshake->omit_attitude |= handshake->model == plain_imus[i];
}

/* RotLocal turns the earth's axes, and the data's ids do not show it. A turn about the vertical does no
 * harm, and imu_motion sees from gravity whether z points up or down. Any other would pass for a lean. */
static void take_alignment(struct handshake *handshake, const struct xbus_frame *frame)
{
    if (frame->size != ALIGNMENT_BYTES)
        return;
    const double x = mtdata_read_float(frame->payload + 5), y = mtdata_read_float(frame->payload + 9);
    if (fabs(1 - 2 * (x * x + y * y)) < LEAST_UPRIGHT) {
        tell(handshake, "its stored RotLocal tilts the earth's axes, so its orientation is not used");
        handshake->omit_attitude = true;
    }
}

static void take_reply(struct handshake *handshake, const struct xbus_frame *frame, int64_t now_ns)
{
    if (handshake->step == HANDSHAKE_ASK_ID)
        xbus_read_device_id(frame, &handshake->device_id);
    else if (handshake->step == HANDSHAKE_ASK_MODEL)
        take_model(handshake, frame);
    else if (handshake->step == HANDSHAKE_ASK_ALIGNMENT)
        take_alignment(handshake, frame);
    enter(handshake, handshake->step + 1, now_ns);
}

/* Not every model knows every request, so only the output list is worth a complaint. */
static void take_refusal(struct handshake *handshake, uint8_t code, int64_t now_ns)
{
    const bool understood = code != XBUS_ERROR_UNKNOWN_MESSAGE;
    if (handshake->step == HANDSHAKE_SET_OUTPUT && understood && !handshake->omit_attitude) {
        handshake->omit_attitude = true; /* it may be a plain IMU that take_model does not know */
        enter(handshake, HANDSHAKE_SET_OUTPUT, now_ns);
        return;
    }
    if (handshake->step == HANDSHAKE_SET_OUTPUT)
        handshake->refusal = code;
    if (handshake->step >= HANDSHAKE_SET_OUTPUT)
        tell(handshake, "it refuses %s with error %02X: %s",
             handshake->step == HANDSHAKE_SET_OUTPUT ? "the output list" : "to measure", code,
             xbus_error_text(code));
    enter(handshake, handshake->step + 1, now_ns);
}

static void take_error(struct handshake *handshake, uint8_t code, int64_t now_ns)
{
    const bool asking = handshake->step != HANDSHAKE_GO_TO_CONFIG && handshake->step != HANDSHAKE_LISTENING;
    if (asking && handshake->tries > 0 && xbus_error_kind(code) != XBUS_ERROR_CONDITION)
        take_refusal(handshake, code, now_ns);
    else
        tell(handshake, "it reports error %02X: %s", code, xbus_error_text(code));
}

static void take_frame(struct handshake *handshake, const struct xbus_frame *frame, int64_t now_ns)
{
    const bool listening = handshake->step == HANDSHAKE_LISTENING;
    if (frame->message == XBUS_MTDATA2) {
        handshake->output_ns = now_ns;
        if (listening && imu_output_add(&handshake->output, frame, now_ns))
            tell_output(handshake);
    } else if (frame->message == XBUS_LEGACY_MTDATA) {
        handshake->output_ns = now_ns;
        if (listening)
            take_legacy_data(handshake);
    } else if (frame->message == XBUS_WAKE_UP && frame->size == 0) {
        tell(handshake, "it has just been switched on");
        if (handshake->send)
            send_message(handshake, XBUS_WAKE_UP_ACK);
        enter(handshake, HANDSHAKE_GO_TO_CONFIG, now_ns);
    } else if (frame->message == XBUS_ERROR && frame->size > 0) {
        take_error(handshake, frame->payload[0], now_ns);
    } else if (frame->message == XBUS_WARNING) {
        char text[XBUS_WARNING_SIZE];
        xbus_warning_text(frame, text);
        tell(handshake, "it gives warning %s", text);
    } else if (!listening && frame->message == requests[handshake->step].message + 1) {
        take_reply(handshake, frame, now_ns);
    } else if (!listening && frame->message == XBUS_GO_TO_CONFIG + 1 && handshake->tries > 0) {
        handshake->due_ns = now_ns + REPLY_NS; /* it is still working through our repeated calls */
    }
}

static void take_text(struct handshake *handshake, int64_t now_ns)
{
    handshake->output_ns = now_ns;
    if (handshake->step != HANDSHAKE_LISTENING || handshake->output.text)
        return;
    handshake->output.text = true;
    tell(handshake, "it sends text (NMEA), which pillion cannot read; %s",
         handshake->send ? "switch that off with Xsens' MT Manager" : "turn imu.listen_only off");
}

void handshake_receive(struct handshake *handshake, const uint8_t *bytes, size_t size, int64_t now_ns)
{
    const uint64_t text_lines = handshake->parser.text_lines;
    const bool was_listening = handshake->step == HANDSHAKE_LISTENING;
    for (struct xbus_frame frame; xbus_next(&handshake->parser, &bytes, &size, &frame);)
        take_frame(handshake, &frame, now_ns);
    if (handshake->parser.text_lines > text_lines &&
        was_listening == (handshake->step == HANDSHAKE_LISTENING))
        take_text(handshake, now_ns);
}

static void give_up_calling(struct handshake *handshake, int64_t now_ns)
{
    if (handshake->output_ns > handshake->entered_ns && now_ns - handshake->output_ns < CALL_NS) {
        tell(handshake, "it sends but does not answer; using the output that it is set to");
        enter(handshake, HANDSHAKE_LISTENING, now_ns);
        return;
    }
    const struct xbus_parser *parser = &handshake->parser;
    tell(handshake, parser->frames == 0 && parser->skipped_bytes > 0
                        ? "its bytes make no frames; check imu.baud"
                        : "it does not answer; check its cable, its power and imu.baud");
    handshake->entered_ns = now_ns;
}

/* On RS-485 a call is lost if it meets the device's own output. So while that goes on, the call is repeated
 * every 5 to 15 ms, at random, as Xsens' SDK does. */
static void call(struct handshake *handshake, int64_t now_ns)
{
    if (now_ns < handshake_deadline_ns(handshake))
        return;
    send_message(handshake, XBUS_GO_TO_CONFIG);
    handshake->tries++;
    handshake->sent_ns = now_ns;
    handshake->due_ns = now_ns + 5 * NS_PER_MS + rand_r(&handshake->dice) % (10 * NS_PER_MS);
}

static void ask(struct handshake *handshake, int64_t now_ns)
{
    /* Better to measure with the stored output than to be left in the Config state. */
    if (now_ns >= handshake->due_ns && handshake->tries == requests[handshake->step].tries)
        enter(handshake, handshake->step + 1, now_ns);
    if (now_ns < handshake_deadline_ns(handshake))
        return;
    send_message(handshake, requests[handshake->step].message);
    handshake->tries++;
    handshake->due_ns = now_ns + REPLY_NS;
}

int64_t handshake_deadline_ns(const struct handshake *handshake)
{
    if (handshake->step == HANDSHAKE_LISTENING)
        return INT64_MAX;
    const bool silent = handshake->tries > 0 && handshake->output_ns < handshake->sent_ns - STREAMING_NS;
    return handshake->step == HANDSHAKE_GO_TO_CONFIG && silent ? handshake->sent_ns + CALL_NS
                                                               : handshake->due_ns;
}

void handshake_advance(struct handshake *handshake, int64_t now_ns)
{
    if (handshake->step == HANDSHAKE_LISTENING && now_ns - handshake->output_ns > SILENCE_NS &&
        now_ns - handshake->entered_ns > SILENCE_NS)
        enter(handshake, HANDSHAKE_GO_TO_CONFIG, now_ns);
    if (handshake->step == HANDSHAKE_GO_TO_CONFIG && now_ns - handshake->entered_ns >= CALLING_NS)
        give_up_calling(handshake, now_ns);
    if (handshake->step == HANDSHAKE_GO_TO_CONFIG)
        call(handshake, now_ns);
    else if (handshake->step != HANDSHAKE_LISTENING)
        ask(handshake, now_ns);
}
