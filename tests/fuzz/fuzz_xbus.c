/* The input is read as a serial stream, and again as payloads that are given good checksums. */
#include "config/config.h"
#include "fuzz.h"
#include "sensors/xsens/imu_stream.h"
#include "sensors/xsens/xbus.h"

struct listener {
    struct imu_stream *stream;
    int64_t now_ns, latest_ns;
};

static void check_sample(void *user, const struct imu_sample *sample)
{
    struct listener *listener = user;
    REQUIRE(sample->t_ns > listener->latest_ns);
    listener->latest_ns = sample->t_ns;
    REQUIRE(fuzz_finite(sample->rate_radps) && fuzz_finite(sample->acceleration_mps2));
}

static void send(struct listener *listener, const uint8_t *bytes, size_t size, int delay_ms)
{
    listener->now_ns += delay_ms * NS_PER_MS;
    imu_stream_add(listener->stream, &(struct datagram){listener->now_ns, 0, CORE_IMU_PORT, bytes, size});
}

static uint64_t count_frames(const uint8_t *data, size_t size, size_t read_size)
{
    struct xbus_parser parser = {0};
    struct xbus_frame frame;
    for (size_t at = 0; at < size; at += read_size) {
        const uint8_t *bytes = data + at;
        size_t left = size - at < read_size ? size - at : read_size;
        while (xbus_next(&parser, &bytes, &left, &frame))
            fuzz_touch(frame.payload, frame.size);
    }
    while (xbus_drain(&parser, &frame))
        fuzz_touch(frame.payload, frame.size);
    return parser.frames;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    REQUIRE(count_frames(data, size, size) == count_frames(data, size, 1 + size % 61));

    static struct config config;
    struct fault_latch faults = {0};
    config_defaults(&config);
    struct listener listener = {.now_ns = 1790000000 * NS_PER_S};
    listener.stream = imu_stream_create(&config.imu, &faults, check_sample, &listener);
    /* Each payload follows its delay in milliseconds, its message id and its size. */
    for (size_t at = 0; at + 3 <= size && at + 3 + data[at + 2] <= size; at += 3 + data[at + 2]) {
        uint8_t frame[XBUS_MAX_FRAME];
        send(&listener, frame, xbus_build(data[at + 1], data + at + 3, data[at + 2], frame), data[at]);
    }
    send(&listener, data, size, 10);
    imu_stream_flush(listener.stream);
    imu_stream_destroy(listener.stream);
    return 0;
}
