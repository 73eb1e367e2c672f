#include "tools/pillion/play/mti.h"

#include <string.h>
#include <unistd.h>

#include "sensors/xsens/notices.h"

static void send_frame(const struct mti *mti, uint8_t message, const void *payload, size_t size)
{
    uint8_t frame[XBUS_MAX_FRAME];
    terminal_send(&mti->terminal, frame, xbus_build(message, payload, size, frame));
}

static void answer(struct mti *mti, const struct xbus_frame *request)
{
    static const uint8_t device_id[] = {0x03, 0x70, 0x00, 0x01};
    static const uint8_t firmware[] = {1, 8, 2};
    static const uint8_t unsupported[] = {XBUS_ERROR_UNKNOWN_MESSAGE};
    static const uint8_t no_rotation[17] = {1, 0x3F, 0x80}; /* RotLocal, then 1, 0, 0, 0 as floats */
    static const char product[] = "MTi-300 stand-in";
    const uint8_t reply = request->message + 1;
    switch (request->message) {
    case XBUS_GO_TO_CONFIG:
    case XBUS_GO_TO_MEASUREMENT:
        mti->measuring = request->message == XBUS_GO_TO_MEASUREMENT;
        mti->configured = mti->configured || mti->measuring;
        send_frame(mti, reply, "", 0);
        break;
    case XBUS_REQ_DEVICE_ID:
        send_frame(mti, reply, device_id, sizeof device_id);
        break;
    case XBUS_REQ_FIRMWARE:
        send_frame(mti, reply, firmware, sizeof firmware);
        break;
    case XBUS_REQ_PRODUCT_CODE:
        send_frame(mti, reply, product, strlen(product));
        break;
    case XBUS_SET_OUTPUT_CONFIGURATION:
        send_frame(mti, reply, request->payload, request->size);
        break;
    case XBUS_REQ_ALIGNMENT:
        send_frame(mti, reply, no_rotation, sizeof no_rotation);
        break;
    case XBUS_SET_STRING_OUTPUT:
    case XBUS_SET_FILTER_PROFILE:
    case XBUS_SET_BAUD_RATE:
    case XBUS_RESET:
        send_frame(mti, reply, "", 0);
        break;
    case XBUS_WAKE_UP_ACK:
        break;
    default:
        send_frame(mti, XBUS_ERROR, unsupported, sizeof unsupported);
    }
}

void mti_answer(struct mti *mti)
{
    uint8_t buffer[256];
    const ssize_t count = read(mti->terminal.fd, buffer, sizeof buffer);
    const uint8_t *bytes = buffer;
    size_t size = count > 0 ? (size_t)count : 0;
    for (struct xbus_frame request; xbus_next(&mti->requests, &bytes, &size, &request);)
        answer(mti, &request);
}

void mti_play(struct mti *mti, const uint8_t *bytes, size_t size)
{
    for (struct xbus_frame frame; xbus_next(&mti->recorded, &bytes, &size, &frame);) {
        /* The recording may hold the answers to another host's handshake. */
        const bool trouble = frame.message == XBUS_ERROR && frame.size > 0 &&
                             xbus_error_kind(frame.payload[0]) != XBUS_ERROR_REFUSAL;
        const bool unasked = frame.message == XBUS_MTDATA2 || frame.message == XBUS_LEGACY_MTDATA ||
                             frame.message == XBUS_WAKE_UP || frame.message == XBUS_WARNING || trouble;
        if (unasked && mti->measuring)
            send_frame(mti, frame.message, frame.payload, frame.size);
    }
}
