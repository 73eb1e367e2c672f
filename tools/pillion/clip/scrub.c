#include "tools/pillion/clip/scrub.h"

#include <string.h>

#include "sensors/bytes.h"
#include "sensors/velodyne/packet.h"
#include "sensors/velodyne/position.h"
#include "sensors/xsens/mtdata.h"

enum { ITEM_HEADER = 3 };

/* Other signals may share a frame with ours. */
static int scrub_bus(const struct can_layout *bus, uint8_t *bytes, size_t size)
{
    struct bus_frame frame;
    if (!bus_frame_parse(bytes, size, &frame))
        return -1;
    uint8_t mask[BUS_MAX_DATA] = {0};
    bool used = false;
    for (const struct can_signal *signal = bus->signals; signal < bus->signals + CAN_ROLES; signal++) {
        if (!can_signal_read(signal, &frame, &(struct can_value){0}))
            continue;
        can_bits_mark(signal->bits, mask);
        can_bits_mark(signal->multiplexor, mask);
        used = true;
    }
    for (int i = 0; i < frame.size; i++)
        frame.data[i] &= mask[i];
    return used ? (int)bus_frame_write(&frame, bytes) : -1;
}

int scrub_datagram(const struct datagram *datagram, const struct can_layout *bus, uint8_t *bytes)
{
    const int size = (int)datagram->size;
    if (datagram->port == CORE_CAN_PORT)
        return scrub_bus(bus, bytes, size);
    if (datagram->port == CORE_IMU_PORT ||
        (size == VELODYNE_PACKET_SIZE && datagram->port != CORE_POSITION_PORT))
        return size;
    if (size == VELODYNE_POSITION_SIZE)
        velodyne_position_erase_sentence(bytes);
    else
        memset(bytes, 0, size);
    return size;
}

/* The parser has seen that the items fit. */
static void scrub_items(uint8_t *payload, size_t size)
{
    for (size_t at = 0; at + ITEM_HEADER <= size; at += ITEM_HEADER + payload[at + 2])
        if (!mtdata_is_read(read_be16(payload + at)))
            memset(payload + at + ITEM_HEADER, 0, payload[at + 2]);
}

static void scrub_frame(const struct xbus_frame *frame, uint8_t *wire)
{
    uint8_t *checksum = wire + frame->wire_size - 1, *payload = checksum - frame->size;
    if (frame->message == XBUS_MTDATA2)
        scrub_items(payload, frame->size);
    else if (frame->message != XBUS_ERROR && frame->message != XBUS_REQ_DEVICE_ID + 1)
        memset(payload, 0, frame->size);
    *checksum = 0;
    for (const uint8_t *at = wire + 1; at < checksum; at++)
        *checksum -= *at;
}

void scrub_imu(uint8_t *bytes, size_t size)
{
    struct xbus_parser parser = {0};
    const uint8_t *unread = bytes;
    size_t left = size, done = 0;
    /* What lies between good frames may be a damaged one, or NMEA text. */
    for (struct xbus_frame frame; xbus_next(&parser, &unread, &left, &frame);) {
        const size_t start = size - frame.bytes_after - frame.wire_size;
        memset(bytes + done, 0, start - done);
        scrub_frame(&frame, bytes + start);
        done = start + frame.wire_size;
    }
    memset(bytes + done, 0, size - done);
}
