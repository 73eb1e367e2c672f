#include "host/imu_output.h"

#include <string.h>

#include "host/serial.h"
#include "sensors/xsens/imu_clock.h"
#include "sensors/xsens/mtdata.h"

#define LINK_SHARE 0.8
enum { FRAME_BYTES = 73, ENTRY_BYTES = 4, EVERY_FRAME = 0xFFFF, JUDGED_FRAMES = 20, QUATERNION = 0x2010 };

/* In float32, and with the earth's axes as east, north, up. */
static const struct {
    uint16_t id;
    bool at_rate;
} entries[IMU_OUTPUT_LIST_BYTES / ENTRY_BYTES] = {
    {0x1020, false},    /* counter */
    {0x1060, false},    /* sample time */
    {QUATERNION, true}, /* attitude */
    {0x4020, true},     /* acceleration */
    {0x8020, true},     /* rate of turn */
    {0xE020, false},    /* status */
};

int imu_output_rate_hz(int baud)
{
    /* Each divides the base rate of every model: 400 Hz, or 100 Hz on the 1-series. */
    static const int rates_hz[] = {IMU_OUTPUT_FULL_RATE_HZ, 50, 25, 20, 10};
    int i = 0;
    while (baud > 0 && i + 1 < COUNT_OF(rates_hz) &&
           rates_hz[i] * FRAME_BYTES * SERIAL_BITS_PER_BYTE > LINK_SHARE * baud)
        i++;
    return rates_hz[i];
}

size_t imu_output_list(int baud, bool with_attitude, uint8_t out[IMU_OUTPUT_LIST_BYTES])
{
    size_t size = 0;
    for (int i = 0; i < COUNT_OF(entries); i++) {
        if (entries[i].id == QUATERNION && !with_attitude)
            continue;
        const int rate = entries[i].at_rate ? imu_output_rate_hz(baud) : EVERY_FRAME;
        const uint8_t entry[ENTRY_BYTES] = {entries[i].id >> 8, entries[i].id & 0xFF, rate >> 8, rate & 0xFF};
        memcpy(out + size, entry, ENTRY_BYTES);
        size += ENTRY_BYTES;
    }
    return size;
}

bool imu_output_add(struct imu_output *output, const struct xbus_frame *frame, int64_t now_ns)
{
    struct mtdata data;
    if (output->frames == JUDGED_FRAMES || !mtdata_parse(frame->payload, frame->size, &data))
        return false;
    output->items |= data.items;
    if (data.items & MTDATA_ANY_RATE) {
        if (output->samples++ == 0) {
            output->first_ns = now_ns;
            output->first_ticks = data.time_ticks;
        }
        output->last_ns = now_ns;
        output->last_ticks = data.time_ticks;
    }
    return ++output->frames == JUDGED_FRAMES;
}

int imu_output_measured_hz(const struct imu_output *output)
{
    const int64_t span_ns =
        output->items & MTDATA_TIME
            ? imu_clock_ticks_between(output->first_ticks, output->last_ticks) * MTDATA_TICK_NS
            : output->last_ns - output->first_ns;
    return span_ns >= MTDATA_TICK_NS ? (int)lround((output->samples - 1) / seconds(span_ns)) : 0;
}
