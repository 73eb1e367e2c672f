/* frame.h: a CAN frame, as it travels in a datagram to CORE_CAN_PORT.
 *
 * The layout is that of LINKTYPE_CAN_SOCKETCAN: the id and its flags in four bytes, big-endian; the length;
 * the flags of CAN FD; two spare bytes; the data, and perhaps padding. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define BUS_ID_EXTENDED UINT32_C(0x80000000)
#define BUS_ID_REMOTE UINT32_C(0x40000000)
#define BUS_ID_ERROR UINT32_C(0x20000000)
#define BUS_ID_MASK UINT32_C(0x1FFFFFFF)
enum { BUS_LAST_STANDARD_ID = 0x7FF, BUS_CLASSIC_DATA = 8, BUS_MAX_DATA = 64, BUS_FD_FRAME = 0x04 };
enum { BUS_HEADER = 8, BUS_MAX_DATAGRAM = BUS_HEADER + BUS_MAX_DATA };

struct bus_frame {
    uint32_t id;  /* with the flags above, as SocketCAN has it */
    uint8_t size; /* of the data, at most BUS_MAX_DATA */
    uint8_t fd_flags;
    uint8_t data[BUS_MAX_DATA];
};

/* Fails if the bytes are fewer than the length says, or that is over BUS_MAX_DATA. */
bool bus_frame_parse(const uint8_t *bytes, size_t size, struct bus_frame *frame);

/* Returns the size of the datagram. */
size_t bus_frame_write(const struct bus_frame *frame, uint8_t out[BUS_MAX_DATAGRAM]);
