/* packet.h: one data packet, checked. Azimuths are the wire's: hundredths of a degree, clockwise. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/units.h"
#include "sensors/velodyne/model.h"

enum {
    VELODYNE_PACKET_SIZE = 1206,
    VELODYNE_POSITION_SIZE = 512,
    VELODYNE_BLOCKS = 12,
    VELODYNE_BLOCK_SIZE = 100,
    VELODYNE_BLOCK_HEADER_SIZE = 4,
    VELODYNE_SLOT_SIZE = 3,
    VELODYNE_TURN = 36000,
    VELODYNE_LEAP = 100, /* a larger step between blocks skips a sector that the sensor does not send */
};

#define VELODYNE_HOUR_NS (3600 * NS_PER_S)

struct velodyne_packet {
    int64_t arrival_ns;
    int64_t stamp_ns;                  /* of the first firing, since the top of the sensor's hour */
    bool dual;                         /* blocks come in pairs: the last echo, then the strongest */
    int firings;                       /* blocks, or pairs of them */
    int leap_at;                       /* the firing that follows a leap; 0 without one */
    float step;                        /* mean azimuth from one firing to the next, the leap left out */
    uint16_t azimuth[VELODYNE_BLOCKS]; /* by firing, below VELODYNE_TURN */
    uint8_t product_byte;
    uint8_t bytes[VELODYNE_PACKET_SIZE + VELODYNE_BLOCK_SIZE / 2]; /* half a block is read as a whole one */
};

/* Fills in all but arrival_ns. Fails on a wrong size, a wrong block flag or azimuths that no rotor can give.
 */
bool velodyne_packet_parse(const uint8_t *bytes, size_t size, struct velodyne_packet *packet);

/* For a packet that does not parse: the title of the model with over 32 lasers that sent it, or NULL. */
const char *velodyne_packet_unsupported(const uint8_t *bytes, size_t size);

/* The ranges on the wire that are not zero; in dual mode a lone echo is usually there twice. */
int velodyne_packet_returns(const struct velodyne_packet *packet);

/* How far the rotor turns to get from one azimuth to another. */
static inline int velodyne_advance(int from, int to)
{
    return to >= from ? to - from : to - from + VELODYNE_TURN;
}
