/* What a clip does to the IMU's bytes, and to a datagram for each port. */
#include <string.h>

#include "fuzz.h"
#include "sensors/xsens/xbus.h"
#include "tools/pillion/clip/scrub.h"

static int count_frames(const uint8_t *bytes, size_t size)
{
    struct xbus_parser parser = {0};
    int count = 0;
    for (struct xbus_frame frame; xbus_next(&parser, &bytes, &size, &frame);)
        count++;
    return count;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint8_t *bytes = fuzz_copy(data, size, 0);
    scrub_imu(bytes, size);
    REQUIRE(count_frames(bytes, size) >= count_frames(data, size));

    const struct can_layout bus = {.signals = {{.id = 288, .bits = {.start = 4, .length = 16}, .scale = 1}}};
    const uint16_t ports[] = {2368, CORE_POSITION_PORT, CORE_CAN_PORT};
    for (int i = 0; i < COUNT_OF(ports); i++) {
        memcpy(bytes, data, size);
        const struct datagram datagram = {.port = ports[i], .bytes = data, .size = size};
        REQUIRE(scrub_datagram(&datagram, &bus, bytes) <= (int)size);
    }
    free(bytes);
    return 0;
}
