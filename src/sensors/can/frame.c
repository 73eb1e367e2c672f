#include "sensors/can/frame.h"

#include <string.h>

#include "sensors/bytes.h"

bool bus_frame_parse(const uint8_t *bytes, size_t size, struct bus_frame *frame)
{
    if (size < BUS_HEADER || bytes[4] > BUS_MAX_DATA)
        return false;
    *frame = (struct bus_frame){.id = read_be32(bytes), .size = bytes[4], .fd_flags = bytes[5]};
    if (frame->id & BUS_ID_REMOTE) /* its length is what it asks for */
        return true;
    if (frame->size > size - BUS_HEADER)
        return false;
    memcpy(frame->data, bytes + BUS_HEADER, frame->size);
    return true;
}

size_t bus_frame_write(const struct bus_frame *frame, uint8_t out[BUS_MAX_DATAGRAM])
{
    const uint32_t id = frame->id;
    const uint8_t header[BUS_HEADER] = {id >> 24,  id >> 16 & 0xFF, id >> 8 & 0xFF,
                                        id & 0xFF, frame->size,     frame->fd_flags};
    memcpy(out, header, BUS_HEADER);
    memcpy(out + BUS_HEADER, frame->data, frame->size);
    return BUS_HEADER + (size_t)frame->size;
}
