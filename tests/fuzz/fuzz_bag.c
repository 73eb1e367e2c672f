/* The input is a bag's file, in any container: first listed, and then played. */
#include <string.h>

#include "fuzz.h"
#include "tools/pillion/formats/ros/ros_ride.h"

static void list(const char *path)
{
    struct pillion_error error = {0};
    struct bag *bag = bag_open(path, &error);
    REQUIRE(bag);
    struct bag_message message;
    enum read_result result;
    while ((result = bag_next(bag, &message, &error)) == READ_OK) {
        REQUIRE(message.topic->number < bag_topic_count(bag) && strlen(message.topic->name) < BAG_NAME_SIZE);
        REQUIRE(message.arrival_ns >= 0 && message.arrival_ns <= DATAGRAM_LATEST_NS);
        const uint8_t *bytes;
        size_t size;
        if ((result = bag_content(bag, ROS_HEAD_BYTES, &bytes, &size, &error)) == READ_FAILED)
            break;
        if (result == READ_OK)
            fuzz_touch(bytes, size);
    }
    if (result == READ_FAILED)
        fuzz_require_message(&error);
    bag_close(bag);
}

static void play(const char *path)
{
    struct config config;
    config_defaults(&config);
    struct pillion_error error = {0};
    struct ros_ride *ride;
    struct ride_event event;
    enum read_result result = READ_FAILED;
    ros_ride_open(path, &config, &ride, &error);
    while (ride && (result = ros_ride_next(ride, &event, &error)) == READ_OK) {
        REQUIRE(event.t_ns >= 0 && event.t_ns <= DATAGRAM_LATEST_NS);
        if (event.packet)
            fuzz_touch(event.packet->bytes, event.packet->size);
        if (event.sample)
            REQUIRE(fuzz_finite(event.sample->rate_radps) && fuzz_finite(event.sample->acceleration_mps2));
    }
    if (result == READ_FAILED)
        fuzz_require_message(&error);
    ros_ride_close(ride);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *path = fuzz_file(data, size);
    list(path);
    play(path);
    return 0;
}
