#include "tools/pillion/tour/fault_injection.h"

#include <endian.h>
#include <string.h>

#include "sensors/bytes.h"

enum {
    STAMP_AT = VELODYNE_BLOCKS * VELODYNE_BLOCK_SIZE,
    PRODUCT_AT = VELODYNE_PACKET_SIZE - 1,
    PRODUCT_VLP16 = 0x22,
    ITEM_RATE = 0x8020,
    ITEM_STATUS_WORD = 0xE020,
};

static void send_bytes(struct saboteur *s, const uint8_t *bytes, size_t size)
{
    struct datagram datagram = s->datagram;
    datagram.bytes = bytes;
    datagram.size = size;
    core_datagram(s->core, &datagram);
}

static void send_packet(struct saboteur *s)
{
    send_bytes(s, s->packet, sizeof s->packet);
}

static void send_sample(struct saboteur *s)
{
    uint8_t frame[XBUS_MAX_FRAME];
    send_bytes(s, frame, xbus_build(XBUS_MTDATA2, s->sample, s->sample_size, frame));
}

static void send_nothing(struct saboteur *s)
{
    core_advance(s->core, s->datagram.arrival_ns);
}

static void send_position_only(struct saboteur *s)
{
    static const uint8_t without_gps[VELODYNE_POSITION_SIZE];
    send_bytes(s, without_gps, sizeof without_gps);
}

static void cover_from(struct saboteur *s, int azimuth)
{
    for (uint8_t *block = s->packet; block < s->packet + STAMP_AT; block += VELODYNE_BLOCK_SIZE)
        if (read_le16(block + 2) >= azimuth)
            memset(block + VELODYNE_BLOCK_HEADER_SIZE, 0, VELODYNE_BLOCK_SIZE - VELODYNE_BLOCK_HEADER_SIZE);
    send_packet(s);
}

static void cover_all(struct saboteur *s)
{
    cover_from(s, 0);
}

static void cover_left(struct saboteur *s)
{
    cover_from(s, VELODYNE_TURN / 2);
}

static void lose_some(struct saboteur *s)
{
    if (s->spoilt % 20 != 0)
        send_packet(s);
}

static void double_some(struct saboteur *s)
{
    send_packet(s);
    if (s->spoilt % 20 == 0)
        send_packet(s);
}

static void jump_clock(struct saboteur *s)
{
    const uint32_t stamp_us = htole32((read_le32(s->packet + STAMP_AT) + 7000000U) % 3600000000U);
    memcpy(s->packet + STAMP_AT, &stamp_us, sizeof stamp_us);
    send_packet(s);
}

static void add_sender(struct saboteur *s)
{
    send_packet(s);
    s->datagram.source_ipv4++;
    send_packet(s);
}

static void flood(struct saboteur *s)
{
    for (int copy = 0; copy < 10; copy++)
        send_packet(s);
}

static void claim_other_model(struct saboteur *s)
{
    s->packet[PRODUCT_AT] = PRODUCT_VLP16;
    send_packet(s);
}

static void scramble_ranges(struct saboteur *s)
{
    uint32_t rng = s->spoilt;
    for (uint8_t *block = s->packet; block < s->packet + STAMP_AT; block += VELODYNE_BLOCK_SIZE)
        for (int at = VELODYNE_BLOCK_HEADER_SIZE; at < VELODYNE_BLOCK_SIZE; at += VELODYNE_SLOT_SIZE) {
            rng = rng * 1664525 + 1013904223;
            block[at + 1] = (uint8_t)(8 + (rng >> 25)); /* the range's high byte: 4 to 70 m */
        }
    send_packet(s);
}

static void wake_up(struct saboteur *s)
{
    uint8_t frame[XBUS_MAX_FRAME];
    if (s->spoilt == 0)
        send_bytes(s, frame, xbus_build(XBUS_WAKE_UP, s->sample, 0, frame));
    send_sample(s);
}

static void freeze(struct saboteur *s)
{
    if (s->spoilt == 0)
        memcpy(s->held, s->sample, s->sample_size);
    memcpy(s->sample, s->held, s->sample_size);
    send_sample(s);
}

static void add_noise(struct saboteur *s)
{
    static const uint8_t noise[] = {0x13, 0x37, 0x55};
    send_bytes(s, noise, sizeof noise);
    send_sample(s);
}

/* An item is a two-byte id, a length and its data. */
static uint8_t *find_item(struct saboteur *s, unsigned id, size_t size)
{
    for (size_t at = 0; at + 3 + size <= s->sample_size; at += 3U + s->sample[at + 2])
        if (read_be16(s->sample + at) == id && s->sample[at + 2] == size)
            return s->sample + at + 3;
    return NULL;
}

static void clip(struct saboteur *s)
{
    uint8_t *status = find_item(s, ITEM_STATUS_WORD, 4);
    if (status && s->spoilt % 10 == 0)
        status[2] |= 0x04; /* the accelerometer's z axis */
    send_sample(s);
}

static void bias_gyro(struct saboteur *s)
{
    uint8_t *rate = find_item(s, ITEM_RATE, 3 * sizeof(float));
    if (rate) {
        union {
            uint32_t bits;
            float radps;
        } z = {read_be32(rate + 8)};
        z.radps += 0.5F;
        z.bits = htobe32(z.bits);
        memcpy(rate + 8, &z.bits, sizeof z.bits);
    }
    send_sample(s);
}

#define LIDAR(fault, lasts_s, how, spoil)                \
    {                                                    \
        PILLION_FAULT_##fault, lasts_s, how, spoil, NULL \
    }
#define IMU(fault, lasts_s, how, spoil)                  \
    {                                                    \
        PILLION_FAULT_##fault, lasts_s, how, NULL, spoil \
    }
#define STAGED(fault)                                  \
    {                                                  \
        PILLION_FAULT_##fault, 1, "staged", NULL, NULL \
    }

const struct injected_fault faults[PILLION_FAULT_COUNT] = {
    IMU(IMU_ABSENT, 1.5, "the IMU is plugged in late", send_nothing),
    LIDAR(LIDAR_SILENT, 1.5, "no packet arrives", send_nothing),
    LIDAR(LIDAR_PACKET_LOSS, 1, "one packet in twenty is lost", lose_some),
    LIDAR(LIDAR_NO_RANGE_DATA, 1.5, "only position packets arrive", send_position_only),
    LIDAR(LIDAR_BAD_PACKETS, 1, "one packet in twenty comes twice", double_some),
    LIDAR(LIDAR_BLOCKED, 1.5, "the LiDAR is covered", cover_all),
    LIDAR(LIDAR_SECOND_SENDER, 1, "a second address sends too", add_sender),
    LIDAR(LIDAR_PARTLY_BLOCKED, 2, "the LiDAR's left half is covered", cover_left),
    LIDAR(LIDAR_CLOCK_JUMP, 0.5, "the LiDAR's clock jumps by 7 s and back", jump_clock),
    LIDAR(LIDAR_FLOOD, 1, "every packet comes ten times", flood),
    LIDAR(LIDAR_MODEL_MISMATCH, 1, "the packets claim to be a VLP-16's", claim_other_model),
    IMU(IMU_STALE, 1.5, "the IMU is unplugged", send_nothing),
    IMU(IMU_RESTARTED, 0.5, "the IMU announces that it has woken up", wake_up),
    IMU(IMU_FROZEN, 1, "the IMU repeats one sample", freeze),
    IMU(IMU_CLIPPED, 1, "the IMU flags samples as clipped", clip),
    IMU(IMU_BAD_DATA, 1, "there is noise on the serial line", add_noise),
    IMU(IMU_DISAGREES, 2, "the gyroscope is 0.5 rad/s off", bias_gyro),
    LIDAR(POSE_LOST, 3, "the ranges are scrambled", scramble_ranges),
    STAGED(NOT_CALIBRATED),
    STAGED(MOUNT_SLIPPED),
    STAGED(MOUNT_UPSIDE_DOWN),
    STAGED(MOUNT_SIDEWAYS),
    STAGED(MOUNT_BACKWARDS),
    STAGED(OVERLOAD),
    STAGED(SPEED_UNKNOWN),
    STAGED(WHEEL_DISAGREES),
    STAGED(CAN_SILENT),
    STAGED(UDP_DROPS),
    STAGED(MAP_UNUSABLE),
    STAGED(MAP_TILE_DAMAGED),
    STAGED(MAP_TILE_LATE),
    STAGED(RECORDING_STOPPED),
    STAGED(PROCESS_STALLED),
    STAGED(LIDAR_UNSUPPORTED),
    STAGED(LIDAR_OVERHEATED),
};

void saboteur_choose(struct saboteur *saboteur, const struct injected_fault *injection)
{
    saboteur->injection = injection;
    saboteur->spoilt = 0;
    core_host_faults(saboteur->core,
                     injection && !injection->lidar && !injection->imu ? UINT64_C(1) << injection->fault : 0);
}

static void spoil(struct saboteur *s, saboteur_action *action, saboteur_action *otherwise)
{
    (action ? action : otherwise)(s);
    s->spoilt += action != NULL;
}

void saboteur_pass(struct saboteur *saboteur, const struct datagram *datagram)
{
    struct saboteur *s = saboteur;
    s->datagram = *datagram;
    if (datagram->port == CORE_IMU_PORT) {
        const uint8_t *bytes = datagram->bytes;
        size_t size = datagram->size;
        for (struct xbus_frame frame; xbus_next(&s->parser, &bytes, &size, &frame);) {
            if (frame.message != XBUS_MTDATA2)
                continue;
            memcpy(s->sample, frame.payload, s->sample_size = frame.size);
            spoil(s, s->injection ? s->injection->imu : NULL, send_sample);
        }
    } else if (datagram->size == sizeof s->packet) {
        memcpy(s->packet, datagram->bytes, sizeof s->packet);
        spoil(s, s->injection ? s->injection->lidar : NULL, send_packet);
    }
}
