/* The first line names a signal, the rest is the file, and the first bytes serve as a frame as well. */
#include <string.h>

#include "fuzz.h"
#include "sensors/can/dbc.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *wanted = fuzz_copy(data, size, 2), *text = strchrnul(wanted, '\n');
    *text++ = '\0';
    struct dbc_signal found;
    struct pillion_error error = {0};
    if (dbc_find((struct dbc){"input", text}, wanted, &found, &error)) {
        const struct can_signal *signal = &found.signal;
        REQUIRE(signal->bits.length >= 1 && signal->bits.length <= 64 && isfinite(signal->scale));
        REQUIRE(can_bits_bytes(signal->bits) <= BUS_MAX_DATA &&
                can_bits_bytes(signal->multiplexor) <= BUS_MAX_DATA);
        struct bus_frame frame = {.id = signal->id, .size = BUS_MAX_DATA};
        memcpy(frame.data, data, size < BUS_MAX_DATA ? size : BUS_MAX_DATA);
        struct can_value value;
        REQUIRE(can_signal_read(signal, &frame, &value) || signal->multiplexor.length > 0);
    } else {
        fuzz_require_message(&error);
    }
    free(wanted);
    return 0;
}
