#include "sensors/velodyne/packet.h"

#include <string.h>

#include "sensors/bytes.h"

enum { BLOCK_FLAG = 0xEEFF, STAMP_AT = 1200, PRODUCT_AT = 1205 };
enum { LONGEST_LEAP = VELODYNE_TURN - 500 }; /* any longer is a step back */

/* The mode byte is blank on old firmware, so the azimuths decide. */
static bool blocks_are_paired(const uint16_t *azimuth)
{
    for (int block = 0; block < VELODYNE_BLOCKS; block += 2)
        if (azimuth[block] != azimuth[block + 1])
            return false;
    return true;
}

/* A damaged azimuth makes two large steps, and a limited field of view only one. */
static bool measure_steps(struct velodyne_packet *packet)
{
    int sum = 0, steps = 0;
    packet->leap_at = 0;
    for (int i = 1; i < packet->firings; i++) {
        const int step = velodyne_advance(packet->azimuth[i - 1], packet->azimuth[i]);
        if (step <= VELODYNE_LEAP) {
            sum += step;
            steps++;
        } else if (packet->leap_at || step > LONGEST_LEAP) {
            return false;
        } else {
            packet->leap_at = i;
        }
    }
    packet->step = (float)sum / (float)steps;
    return true;
}

bool velodyne_packet_parse(const uint8_t *bytes, size_t size, struct velodyne_packet *packet)
{
    if (size != VELODYNE_PACKET_SIZE)
        return false;
    uint16_t azimuth[VELODYNE_BLOCKS];
    for (int block = 0; block < VELODYNE_BLOCKS; block++) {
        const uint8_t *header = bytes + block * VELODYNE_BLOCK_SIZE;
        const uint16_t raw = read_le16(header + 2);
        if (read_le16(header) != BLOCK_FLAG || raw > VELODYNE_TURN)
            return false;
        azimuth[block] = raw == VELODYNE_TURN ? 0 : raw;
    }
    packet->dual = blocks_are_paired(azimuth);
    packet->firings = packet->dual ? VELODYNE_BLOCKS / 2 : VELODYNE_BLOCKS;
    for (int i = 0; i < packet->firings; i++)
        packet->azimuth[i] = azimuth[packet->dual ? 2 * i : i];
    packet->stamp_ns = read_le32(bytes + STAMP_AT) * NS_PER_US % VELODYNE_HOUR_NS;
    packet->product_byte = bytes[PRODUCT_AT];
    memmove(packet->bytes, bytes, size); /* GCC would inline memcpy as `rep movs`, which is slower */
    return measure_steps(packet);
}

/* Each further bank of 32 lasers has its own flag. A VLS-128 in dual mode fills only eight blocks. */
const char *velodyne_packet_unsupported(const uint8_t *bytes, size_t size)
{
    enum { SECOND_BANK = 0xDDFF, THIRD_BANK = 0xCCFF, FOURTH_BANK = 0xBBFF, FILLED_BLOCKS = 8 };
    if (size != VELODYNE_PACKET_SIZE)
        return NULL;
    int first = 0, second = 0, further = 0;
    for (int block = 0; block < FILLED_BLOCKS; block++) {
        const uint16_t flag = read_le16(bytes + block * VELODYNE_BLOCK_SIZE);
        first += flag == BLOCK_FLAG;
        second += flag == SECOND_BANK;
        further += flag == THIRD_BANK || flag == FOURTH_BANK;
    }
    if (first != second || first + second + further != FILLED_BLOCKS)
        return NULL;
    return further ? "VLS-128" : "HDL-64E";
}

int velodyne_packet_returns(const struct velodyne_packet *packet)
{
    int returns = 0;
    for (int block = 0; block < VELODYNE_BLOCKS; block++)
        for (int at = VELODYNE_BLOCK_HEADER_SIZE; at < VELODYNE_BLOCK_SIZE; at += VELODYNE_SLOT_SIZE)
            returns += read_le16(&packet->bytes[block * VELODYNE_BLOCK_SIZE + at]) != 0;
    return returns;
}
