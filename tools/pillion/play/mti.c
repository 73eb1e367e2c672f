#include "tools/pillion/play/mti.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "sensors/xsens/notices.h"

#define TERMINALS "/dev/pts/"

static bool make_link(struct mti *mti, const char *link, struct pillion_error *error)
{
    char target[sizeof mti->terminal] = "";
    if (readlink(link, target, sizeof target - 1) > 0 && strncmp(target, TERMINALS, strlen(TERMINALS)) == 0)
        unlink(link);
    if (symlink(mti->terminal, link) != 0)
        return error_set(error, "cannot make imu.device, %s, a link to the stand-in: %s", link,
                         strerror(errno));
    mti->link = link;
    return true;
}

static bool open_terminal(struct mti *mti)
{
    mti->fd = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (mti->fd < 0 || grantpt(mti->fd) != 0 || unlockpt(mti->fd) != 0 ||
        ptsname_r(mti->fd, mti->terminal, sizeof mti->terminal) != 0)
        return false;
    mti->held_fd = open(mti->terminal, O_RDWR | O_NOCTTY | O_CLOEXEC);
    struct termios mode;
    if (tcgetattr(mti->held_fd, &mode) != 0)
        return false;
    cfmakeraw(&mode); /* or it would echo our frames back as requests */
    return tcsetattr(mti->held_fd, TCSANOW, &mode) == 0;
}

bool mti_open(struct mti *mti, const char *link, struct pillion_error *error)
{
    *mti = (struct mti){.fd = -1, .held_fd = -1, .measuring = true};
    const bool opened = open_terminal(mti)
                            ? !*link || make_link(mti, link, error)
                            : error_set(error, "cannot open a pseudo-terminal: %s", strerror(errno));
    if (!opened)
        mti_close(mti);
    return opened;
}

void mti_close(struct mti *mti)
{
    char target[sizeof mti->terminal] = "";
    if (mti->link && readlink(mti->link, target, sizeof target - 1) > 0 && strcmp(target, mti->terminal) == 0)
        unlink(mti->link);
    if (mti->held_fd >= 0)
        close(mti->held_fd);
    if (mti->fd >= 0)
        close(mti->fd);
}

static void send_frame(const struct mti *mti, uint8_t message, const void *payload, size_t size)
{
    uint8_t frame[XBUS_MAX_FRAME];
    const size_t length = xbus_build(message, payload, size, frame);
    /* A real link keeps nothing for a host that does not read. */
    if (write(mti->fd, frame, length) != (ssize_t)length)
        tcflush(mti->held_fd, TCIFLUSH);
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
    const ssize_t count = read(mti->fd, buffer, sizeof buffer);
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
