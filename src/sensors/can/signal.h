/* signal.h: where a value lies in a CAN frame, and how it is read. */
#pragma once

#include "sensors/can/frame.h"

/* Bit n is bit n % 8 of byte n / 8. Little-endian, `start` is the lowest bit. Big-endian it is the highest,
 * and the rest follow downwards, and then on from bit 7 of the next byte. */
struct can_bits {
    int start, length; /* length is from 1 to 64, or 0 for none */
    bool big_endian;
};

enum { CAN_MAX_CASES = 8 };

struct can_signal {
    uint32_t id; /* with BUS_ID_EXTENDED */
    struct can_bits bits;
    enum can_number { CAN_UNSIGNED, CAN_SIGNED, CAN_FLOAT32, CAN_FLOAT64 } number;
    double scale, offset;

    struct can_bits multiplexor; /* if there is one, the signal is there only while it has one of the cases */
    int case_count;
    struct can_case {
        uint64_t from, to;
    } cases[CAN_MAX_CASES];
};

struct can_value {
    double value;    /* scaled, and never clamped; not finite if a float in the frame is not */
    bool at_ceiling; /* among the four highest that an unsigned signal can hold */
};

/* How many bytes a frame needs to hold the bits. */
int can_bits_bytes(struct can_bits bits);

/* Sets them in mask. They must fit a frame. */
void can_bits_mark(struct can_bits bits, uint8_t mask[BUS_MAX_DATA]);

/* False if the frame does not carry the signal. */
bool can_signal_read(const struct can_signal *signal, const struct bus_frame *frame, struct can_value *out);
