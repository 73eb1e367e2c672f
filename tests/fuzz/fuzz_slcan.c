/* The first byte is the size of each read, and the rest is what an adapter sends. */
#include <string.h>

#include "fuzz.h"
#include "sensors/can/slcan.h"

static void require_round_trips(const struct bus_frame *frame)
{
    char line[SLCAN_LINE_SIZE];
    uint8_t datagram[BUS_MAX_DATAGRAM];
    size_t size = slcan_write(frame, line);
    struct bus_frame again[2];
    REQUIRE(slcan_next(&(struct slcan_parser){0}, &(const uint8_t *){(uint8_t *)line}, &size, &again[0]));
    REQUIRE(size == 0 && bus_frame_parse(datagram, bus_frame_write(frame, datagram), &again[1]));
    for (int i = 0; i < 2; i++)
        REQUIRE(again[i].id == frame->id && again[i].size == frame->size &&
                memcmp(again[i].data, frame->data, BUS_MAX_DATA) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct slcan_parser parser = {0};
    for (size_t at = 1; at < size; at += data[0] + 1U) {
        const uint8_t *bytes = data + at;
        size_t left = size - at < data[0] + 1U ? size - at : data[0] + 1U;
        for (struct bus_frame frame; slcan_next(&parser, &bytes, &left, &frame);)
            require_round_trips(&frame);
        REQUIRE(left == 0);
    }
    return 0;
}
