/* The input is read as one frame of every link type, and as a capture file. */
#include <pcap/dlt.h>

#include "fuzz.h"
#include "storage/capture.h"
#include "storage/link_layer.h"

static void read_capture(const char *path)
{
    struct pillion_error error = {0};
    struct capture *capture = capture_open(path, &error);
    struct datagram datagram;
    enum read_result result = READ_FAILED;
    while (capture && (result = capture_next(capture, &datagram, &error)) == READ_OK) {
        REQUIRE(datagram.arrival_ns >= 0 && datagram.arrival_ns <= DATAGRAM_LATEST_NS);
        fuzz_touch(datagram.bytes, datagram.size);
    }
    if (result == READ_FAILED)
        fuzz_require_message(&error);
    capture_close(capture);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const int link_types[] = {DLT_EN10MB, DLT_LINUX_SLL, DLT_LINUX_SLL2, DLT_NULL,
                                     DLT_LOOP,   DLT_RAW,       DLT_IPV4};
    for (int i = 0; i < COUNT_OF(link_types); i++) {
        struct datagram datagram;
        if (link_layer_unwrap(link_types[i], data, size, &datagram) == LINK_UDP)
            REQUIRE(datagram.bytes >= data && datagram.size <= (size_t)(data + size - datagram.bytes));
    }
    if (size >= 4 && capture_recognised(data))
        read_capture(fuzz_file(data, size));
    return 0;
}
