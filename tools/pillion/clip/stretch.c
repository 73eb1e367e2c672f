#include "tools/pillion/clip/stretch.h"

#include <stdlib.h>
#include <string.h>

#include "storage/capture.h"
#include "storage/pcap_record.h"
#include "tools/pillion/clip/scrub.h"
#include "tools/pillion/common/progress.h"
#include "tools/pillion/common/ride.h"

enum { LARGEST_DATAGRAM = 65000, PROGRESS_EVERY = 1 << 14 };

static bool keep(struct stretch *stretch, struct datagram datagram, struct pillion_error *error)
{
    uint8_t *bytes = malloc(datagram.size + 1);
    if (!bytes)
        return out_of_memory(error);
    memcpy(bytes, datagram.bytes, datagram.size);
    const int size = datagram.size < LARGEST_DATAGRAM ? scrub_datagram(&datagram, stretch->bus, bytes) : -1;
    datagram.bytes = bytes;
    datagram.size = size;
    if (size < 0 || !list_append(&stretch->datagrams, &datagram, sizeof datagram, error)) {
        free(bytes);
        return size < 0;
    }
    if (datagram.port == stretch->config->lidar.port) {
        stretch->first_ns = stretch->first_ns ? stretch->first_ns : datagram.arrival_ns;
        stretch->last_ns = datagram.arrival_ns;
    }
    return true;
}

static bool take(struct stretch *stretch, const struct datagram *datagram, struct pillion_error *error)
{
    if (!ride_is_sensor(stretch->config, datagram))
        return true;
    if (!stretch->started)
        stretch->start_ns = datagram->arrival_ns;
    stretch->started = true;
    const double at_s = seconds(datagram->arrival_ns - stretch->start_ns);
    stretch->ended = at_s > stretch->to_s;
    return stretch->ended || at_s < stretch->from_s || keep(stretch, *datagram, error);
}

bool stretch_read(struct stretch *stretch, const char *path, struct pillion_error *error)
{
    struct capture *capture = capture_open(path, error);
    enum read_result result = capture ? READ_OK : READ_FAILED;
    for (unsigned count = 1; result == READ_OK && !stretch->ended; count++) {
        struct datagram datagram;
        result = capture_next(capture, &datagram, error);
        if (result == READ_OK && !take(stretch, &datagram, error))
            result = READ_FAILED;
        if (count % PROGRESS_EVERY == 0)
            progress_show("reading", capture_progress(capture));
    }
    progress_clear();
    capture_close(capture);
    return result != READ_FAILED;
}

void stretch_begin_at(struct stretch *stretch, double from_s)
{
    const struct datagram *all = stretch->datagrams.items;
    const int64_t from_ns = stretch->start_ns + nanoseconds(from_s);
    stretch->first = stretch->datagrams.count;
    stretch->first_ns = stretch->last_ns;
    while (stretch->first > 0 && all[stretch->first - 1].arrival_ns >= from_ns)
        if (all[--stretch->first].port == stretch->config->lidar.port)
            stretch->first_ns = all[stretch->first].arrival_ns;
}

/* Its frames are cut anywhere by the datagrams. */
static uint8_t *scrubbed_imu_bytes(const struct datagram *all, int count)
{
    size_t size = 0;
    for (int i = 0; i < count; i++)
        size += all[i].port == CORE_IMU_PORT ? all[i].size : 0;
    uint8_t *joined = malloc(size + 1), *at = joined;
    for (int i = 0; joined && i < count; i++)
        if (all[i].port == CORE_IMU_PORT)
            at = mempcpy(at, all[i].bytes, all[i].size);
    if (joined)
        scrub_imu(joined, size);
    return joined;
}

bool stretch_write(const struct stretch *stretch, FILE *out, struct pillion_error *error)
{
    const struct datagram *all = (const struct datagram *)stretch->datagrams.items + stretch->first;
    const int count = stretch->datagrams.count - stretch->first;
    uint8_t *imu = scrubbed_imu_bytes(all, count), header[PCAP_RECORD_HEADER_BYTES];
    if (!imu)
        return out_of_memory(error);
    pcap_record_file_header(1, header);
    fwrite(header, PCAP_FILE_HEADER_BYTES, 1, out);
    size_t imu_at = 0;
    for (int i = 0; i < count; i++) {
        const bool is_imu = all[i].port == CORE_IMU_PORT;
        pcap_record_header(&all[i], header);
        fwrite(header, sizeof header, 1, out);
        fwrite(is_imu ? imu + imu_at : all[i].bytes, 1, all[i].size, out);
        imu_at += is_imu ? all[i].size : 0;
    }
    free(imu);
    return true;
}

void stretch_free(struct stretch *stretch)
{
    const struct datagram *all = stretch->datagrams.items;
    for (int i = 0; i < stretch->datagrams.count; i++)
        free((void *)all[i].bytes);
    free(stretch->datagrams.items);
}
