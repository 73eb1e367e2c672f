#include "support/wire.h"

#include <math.h>
#include <string.h>

double wire_range_m(double clockwise_deg)
{
    return 10 + 2 * sin(clockwise_deg * M_PI / 180);
}

static void put_little(uint8_t *at, uint32_t value, int size)
{
    for (int i = 0; i < size; i++)
        at[i] = (uint8_t)(value >> 8 * i);
}

static double azimuth_deg(const struct wire_lidar *lidar)
{
    return fmod((double)lidar->firing * lidar->block_us * lidar->rpm * 6e-6, 360);
}

static void fill_block(const struct wire_lidar *lidar, bool second, uint8_t *block)
{
    put_little(block, 0xEEFF, 2);
    put_little(block + 2, (uint32_t)lround(100 * azimuth_deg(lidar)), 2);
    const double wall_m = wire_range_m(azimuth_deg(lidar));
    for (int slot = 0; slot < 32; slot++) {
        const double range_m = wall_m / (second && slot == 3 ? 2 : 1);
        put_little(block + 4 + 3 * slot, (uint32_t)lround(range_m / lidar->unit_m) | (uint32_t)slot << 16, 3);
    }
}

struct datagram wire_packet(struct wire_lidar *lidar)
{
    for (int block = 0; block < 12; block++) {
        while (azimuth_deg(lidar) > lidar->blind_from && azimuth_deg(lidar) < lidar->blind_to)
            lidar->firing++;
        if (block == 0)
            put_little(lidar->bytes + 1200,
                       (uint32_t)fmod(lidar->stamp_us + (double)lidar->firing * lidar->block_us, 3600e6), 4);
        fill_block(lidar, lidar->dual && block % 2, lidar->bytes + 100 * block);
        lidar->firing += !lidar->dual || block % 2;
    }
    lidar->bytes[1204] = lidar->dual ? 0x39 : 0x37;
    lidar->bytes[1205] = lidar->product;
    return (struct datagram){WIRE_START_NS + llround((double)lidar->firing * lidar->block_us * 1000),
                             0x7F000001, 2368, lidar->bytes, WIRE_PACKET_SIZE};
}

static void put_big(struct wire_items *items, uint64_t value, int size)
{
    while (size-- > 0)
        items->bytes[items->size++] = (uint8_t)(value >> 8 * size);
}

void wire_integer(struct wire_items *items, uint16_t id, uint32_t value, int size)
{
    put_big(items, (uint64_t)id << 8 | (uint64_t)size, 3);
    put_big(items, value, size);
}

void wire_reals(struct wire_items *items, uint16_t id, const double *values, int count)
{
    const int precision = id & 3, size = (const int[]){4, 4, 6, 8}[precision];
    put_big(items, (uint64_t)id << 8 | (uint64_t)(size * count), 3);
    for (int i = 0; i < count; i++) {
        const float single = (float)values[i];
        uint64_t bits = 0;
        if (precision == 0) {
            memcpy(&bits, &single, sizeof single);
        } else if (precision == 1) {
            bits = (uint64_t)llround(values[i] * 0x1p20);
        } else if (precision == 2) {
            const uint64_t fixed = (uint64_t)llround(values[i] * 0x1p32);
            bits = (fixed & 0xFFFFFFFF) << 16 | (fixed >> 32 & 0xFFFF);
        } else {
            memcpy(&bits, &values[i], sizeof bits);
        }
        put_big(items, bits, size);
    }
}
