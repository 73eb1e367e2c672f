#include "script.h"

#include <string.h>

#include "fuzz.h"
#include "sensors/bytes.h"
#include "sensors/velodyne/packet.h"
#include "sensors/xsens/xbus.h"

/* seeds.py names the same steps in the same order. */
enum step {
    STEP_RUN,
    STEP_LOSE,
    STEP_PAUSE,
    STEP_JUMP_STAMP,
    STEP_JUMP_AZIMUTH,
    STEP_SPIN,
    STEP_PERIOD,
    STEP_FACTORY_BYTES,
    STEP_SENDER,
    STEP_SPOIL_BYTE,
    STEP_RAW,
    STEP_WALLS,
    STEP_OBJECT,
    STEP_NOISE,
    STEP_IMU_VALUE,
    STEP_IMU_PERIOD,
    STEP_JUMP_IMU_CLOCK,
    STEP_COUNT
};

enum { DUAL_RETURN = 0x39, RANGE_UNITS_PER_M = 500, OBJECTS = 4 };

struct object {
    int azimuth, width, speed; /* in hundredths of a degree, and those per turn */
};

struct sensors {
    void (*send)(void *user, const struct datagram *datagram);
    void *user;
    int packets_left;
    int64_t now_ns, imu_due_ns;
    uint32_t source, stamp_us, period_us, imu_ticks, imu_period_us, random;
    int azimuth, azimuth_step, turns, noise, spoiled_at;
    uint8_t mode, product, spoiled_to;
    float walls_m[2], imu[6];
    struct object objects[OBJECTS];
};

static void send_bytes(struct sensors *s, uint16_t port, const uint8_t *bytes, size_t size)
{
    uint8_t *exact = fuzz_copy(bytes, size, 0);
    s->send(s->user, &(struct datagram){s->now_ns, s->source, port, exact, size});
    free(exact);
}

static uint32_t next_random(struct sensors *s)
{
    s->random = s->random * 1664525U + 1013904223U;
    return s->random >> 16;
}

static uint8_t *put_item(uint8_t *at, uint16_t id, const void *words, int count)
{
    *at++ = (uint8_t)(id >> 8);
    *at++ = (uint8_t)id;
    *at++ = (uint8_t)(4 * count);
    for (int i = 0; i < 4 * count; i++)
        *at++ = ((const uint8_t *)words)[i ^ 3];
    return at;
}

static void send_imu_frame(struct sensors *s)
{
    float values[6];
    for (int i = 0; i < 6; i++) /* without noise it would be taken for frozen */
        values[i] = s->imu[i] + (float)(next_random(s) % 16) * 1e-4F;
    uint8_t payload[64], frame[80];
    uint8_t *end = put_item(payload, 0x1060, &s->imu_ticks, 1);
    end = put_item(put_item(end, 0x4020, values, 3), 0x8020, values + 3, 3);
    send_bytes(s, CORE_IMU_PORT, frame, xbus_build(XBUS_MTDATA2, payload, (size_t)(end - payload), frame));
    s->imu_ticks += s->imu_period_us / 100;
    s->imu_due_ns += s->imu_period_us * NS_PER_US;
    if (s->imu_due_ns < s->now_ns - 50 * NS_PER_MS)
        s->imu_due_ns = s->now_ns;
}

static double nearest_upright_m(const struct sensors *s)
{
    const double azimuth_rad = radians(s->azimuth / 100.0);
    double range_m = fmin(s->walls_m[0] / (fabs(cos(azimuth_rad)) + 1e-3),
                          s->walls_m[1] / (fabs(sin(azimuth_rad)) + 1e-3));
    for (int i = 0; i < OBJECTS; i++) {
        const struct object object = s->objects[i];
        if (llabs(wrapped_difference(s->azimuth, object.azimuth + object.speed * s->turns, VELODYNE_TURN)) <
            object.width)
            range_m = fmin(range_m, 4.0 + 3 * i);
    }
    return range_m;
}

/* An HDL-32E's lasers alternate between the lower sixteen and the upper. */
static void fill_block(struct sensors *s, uint8_t *block)
{
    const uint8_t header[] = {0xFF, 0xEE, (uint8_t)s->azimuth, (uint8_t)(s->azimuth >> 8)};
    memcpy(block, header, sizeof header);
    const double upright_m = nearest_upright_m(s);
    for (int laser = 0; laser < 32; laser++) {
        const int ring = laser / 2 + laser % 2 * 16;
        const double down_rad = radians(30.67 - ring * 4 / 3.0);
        const double range_m = down_rad > 0.01 ? fmin(upright_m, 1.9 / down_rad) : upright_m;
        const unsigned range = (unsigned)(range_m * RANGE_UNITS_PER_M) + next_random(s) % (s->noise + 1U);
        const uint8_t slot[] = {(uint8_t)range, (uint8_t)(range >> 8), 40};
        memcpy(block + sizeof header + laser * sizeof slot, slot, sizeof slot);
    }
}

static void run_packet(struct sensors *s, bool arrives)
{
    uint8_t packet[VELODYNE_PACKET_SIZE];
    const bool dual = s->mode == DUAL_RETURN;
    for (int block = 0; block < VELODYNE_BLOCKS; block++) {
        fill_block(s, packet + block * VELODYNE_BLOCK_SIZE);
        s->azimuth += !dual || block % 2 ? s->azimuth_step : 0;
        s->turns += s->azimuth / VELODYNE_TURN;
        s->azimuth %= VELODYNE_TURN;
    }
    memcpy(packet + 1200, &s->stamp_us, sizeof s->stamp_us);
    packet[1204] = s->mode;
    packet[1205] = s->product;
    if (s->spoiled_at >= 0)
        packet[s->spoiled_at] = s->spoiled_to;
    s->spoiled_at = -1;
    s->stamp_us = (s->stamp_us + (s->period_us >> dual)) % 3600000000U;
    s->now_ns += (s->period_us >> dual) * NS_PER_US;
    if (arrives)
        send_bytes(s, SCRIPT_LIDAR_PORT, packet, sizeof packet);
    if (s->imu_period_us && s->now_ns >= s->imu_due_ns)
        send_imu_frame(s);
}

/* small is a step's second byte, and value its last two. */
static void change_setting(struct sensors *s, enum step step, int small, int value)
{
    const int64_t signed_jump = (int64_t)(int16_t)value * (1 << small % 18);
    if (step == STEP_PAUSE)
        s->now_ns += (int64_t)value * NS_PER_US << small % 8;
    else if (step == STEP_JUMP_STAMP)
        s->stamp_us += (uint32_t)signed_jump;
    else if (step == STEP_JUMP_AZIMUTH)
        s->azimuth = (s->azimuth + value) % VELODYNE_TURN;
    else if (step == STEP_SPIN)
        s->azimuth_step = small;
    else if (step == STEP_PERIOD)
        s->period_us = (uint32_t)value;
    else if (step == STEP_FACTORY_BYTES)
        s->mode = (uint8_t)small, s->product = (uint8_t)value;
    else if (step == STEP_SENDER)
        s->source = (uint32_t)small;
    else if (step == STEP_SPOIL_BYTE)
        s->spoiled_at = value % VELODYNE_PACKET_SIZE, s->spoiled_to = (uint8_t)small;
    else if (step == STEP_WALLS)
        s->walls_m[small % 2] = (float)value / RANGE_UNITS_PER_M;
    else if (step == STEP_OBJECT)
        s->objects[small % OBJECTS] = (struct object){small * 140, (value & 0xFF) * 20, (value >> 8) * 5};
    else if (step == STEP_NOISE)
        s->noise = value;
    else if (step == STEP_IMU_VALUE)
        s->imu[small % 6] = ldexpf((float)(int16_t)value, small / 6 - 16);
    else if (step == STEP_IMU_PERIOD)
        s->imu_period_us = (uint32_t)value << small % 4;
    else
        s->imu_ticks += (uint32_t)signed_jump;
}

void script_play(const uint8_t *data, size_t size, int most_packets,
                 void (*send)(void *user, const struct datagram *datagram), void *user)
{
    struct sensors s = {.send = send,
                        .user = user,
                        .packets_left = most_packets,
                        .now_ns = 1790000000 * NS_PER_S,
                        .source = 1,
                        .stamp_us = 3599800000U,
                        .period_us = 553,
                        .imu_ticks = 0xFFFFF000U,
                        .imu_period_us = 10000,
                        .azimuth_step = 33,
                        .noise = 10,
                        .spoiled_at = -1,
                        .mode = 0x37,
                        .product = 0x21,
                        .walls_m = {20, 12},
                        .imu = {0, 0, 9.81F}};
    static const uint16_t ports[] = {SCRIPT_LIDAR_PORT, CORE_IMU_PORT, CORE_POSITION_PORT, CORE_CAN_PORT};
    for (size_t at = 0; at + 4 <= size;) {
        const enum step step = data[at] % STEP_COUNT;
        const int small = data[at + 1], value = read_le16(data + at + 2);
        at += 4;
        if (step == STEP_RUN || step == STEP_LOSE) {
            for (int i = 0; i < small && s.packets_left > 0; i++, s.packets_left--)
                run_packet(&s, step == STEP_RUN);
        } else if (step == STEP_RAW) {
            const size_t length = (size_t)min_int(value % 2048, (int)(size - at));
            send_bytes(&s, ports[small % COUNT_OF(ports)], data + at, length);
            at += length;
        } else {
            change_setting(&s, step, small, value);
        }
    }
}
