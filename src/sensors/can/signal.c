#include "sensors/can/signal.h"

#include <string.h>

/* Counted from each byte's highest bit, a big-endian signal's bits follow one another. */
static int mirrored(int bit)
{
    return bit ^ 7;
}

int can_bits_bytes(struct can_bits bits)
{
    return ((bits.big_endian ? mirrored(bits.start) : bits.start) + bits.length + 7) / 8;
}

/* Where the signal's i-th bit lies, counted from its highest. */
static int bit_of(struct can_bits bits, int i)
{
    return bits.big_endian ? mirrored(mirrored(bits.start) + i) : bits.start + bits.length - 1 - i;
}

void can_bits_mark(struct can_bits bits, uint8_t mask[BUS_MAX_DATA])
{
    for (int i = 0; i < bits.length; i++)
        mask[bit_of(bits, i) / 8] |= 1U << bit_of(bits, i) % 8;
}

static bool read_raw(struct can_bits bits, const struct bus_frame *frame, uint64_t *raw)
{
    if (can_bits_bytes(bits) > frame->size)
        return false;
    *raw = 0;
    for (int i = 0; i < bits.length; i++) {
        const int bit = bit_of(bits, i);
        *raw = *raw << 1 | (frame->data[bit / 8] >> bit % 8 & 1);
    }
    return true;
}

static bool is_switched_in(const struct can_signal *signal, const struct bus_frame *frame)
{
    uint64_t value = 0;
    if (signal->multiplexor.length == 0)
        return true;
    if (!read_raw(signal->multiplexor, frame, &value))
        return false;
    for (int i = 0; i < signal->case_count; i++)
        if (value >= signal->cases[i].from && value <= signal->cases[i].to)
            return true;
    return false;
}

static double number_of(enum can_number number, uint64_t raw, uint64_t highest)
{
    if (number == CAN_FLOAT32) {
        float single;
        memcpy(&single, &(uint32_t){(uint32_t)raw}, sizeof single);
        return single;
    }
    if (number == CAN_FLOAT64) {
        double value;
        memcpy(&value, &raw, sizeof value);
        return value;
    }
    return number == CAN_SIGNED && raw > highest / 2 ? -(double)(highest - raw + 1) : (double)raw;
}

bool can_signal_read(const struct can_signal *signal, const struct bus_frame *frame, struct can_value *out)
{
    uint64_t raw = 0;
    if (signal->bits.length == 0 || frame->id != signal->id || !is_switched_in(signal, frame) ||
        !read_raw(signal->bits, frame, &raw))
        return false;
    const uint64_t highest = UINT64_MAX >> (64 - signal->bits.length);
    out->value = number_of(signal->number, raw, highest) * signal->scale + signal->offset;
    out->at_ceiling = signal->number == CAN_UNSIGNED && highest - raw < 4;
    return true;
}
