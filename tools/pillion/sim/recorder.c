#include "tools/pillion/sim/recorder.h"

#include <arpa/inet.h>
#include <errno.h>
#include <net/ethernet.h>
#include <netinet/ip.h>
#include <netinet/udp.h>
#include <pcap/pcap.h>

#include "tools/pillion/common/progress.h"
#include "tools/pillion/sim/bus.h"
#include "tools/pillion/sim/lidar.h"
#include "tools/pillion/sim/mti.h"
#include "tools/pillion/sim/truth.h"

struct recorder {
    const struct sim_world *world;
    FILE *capture, *truth;
};

/* A record of a pcap file up to its UDP payload. It is written here because libpcap's writer takes the file
 * over, and hides failed writes. */
struct __attribute__((packed)) record_head {
    uint32_t whole_s, part_us, stored, length;
    struct ether_header ethernet;
    struct iphdr ip;
    struct udphdr udp;
};

static uint16_t ip_checksum(struct iphdr ip)
{
    const union {
        struct iphdr ip;
        uint16_t words[sizeof ip / 2];
    } header = {ip};
    uint32_t sum = 0;
    for (int i = 0; i < COUNT_OF(header.words); i++)
        sum += header.words[i];
    return (uint16_t) ~(sum % 0xFFFF);
}

static void write_datagram(const struct recorder *recorder, const struct sim_datagram *datagram)
{
    const struct sim_world *world = recorder->world;
    const int64_t stamp_us = llround(world->scene->clock_start_s * 1e6) +
                             (int64_t)ceil((datagram->arrival_s - world->bike.start_s) * 1e6);
    const uint16_t udp_bytes = (uint16_t)(sizeof(struct udphdr) + (size_t)datagram->length);
    const uint16_t ip_bytes = (uint16_t)(sizeof(struct iphdr) + udp_bytes),
                   port = htons((uint16_t)datagram->port);
    const bool serial = datagram->port == SIM_IMU_PORT || datagram->port == SIM_CAN_PORT;
    struct record_head head = {
        .whole_s = (uint32_t)(stamp_us / 1000000),
        .part_us = (uint32_t)(stamp_us % 1000000),
        .stored = ETHER_HDR_LEN + ip_bytes,
        .length = ETHER_HDR_LEN + ip_bytes,
        .ethernet = {{0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF}, {0x60, 0x76, 0x88, 0, 0, 1}, htons(ETHERTYPE_IP)},
        /* The LiDAR has its factory address, and broadcasts. */
        .ip = {.version = 4,
               .ihl = 5,
               .tot_len = htons(ip_bytes),
               .ttl = 64,
               .protocol = IPPROTO_UDP,
               .saddr = htonl(serial ? INADDR_LOOPBACK : 0xC0A801C9),
               .daddr = htonl(serial ? INADDR_LOOPBACK : INADDR_BROADCAST)},
        .udp = {.source = port, .dest = port, .len = htons(udp_bytes)}};
    head.ip.check = ip_checksum(head.ip);
    fwrite(&head, sizeof head, 1, recorder->capture);
    fwrite(datagram->bytes, (size_t)datagram->length, 1, recorder->capture);
}

static void end_sweep(void *context, double t_s, const int *points)
{
    const struct recorder *recorder = context;
    const struct sim_bike *bike = &recorder->world->bike;
    progress_show("simulating", (t_s - bike->start_s) / (bike->end_s - bike->start_s));
    if (recorder->truth)
        sim_write_truth(recorder->truth, recorder->world, t_s, points);
}

/* What the IMU and the bus send up to until_s, in order of time. */
static void write_until(const struct recorder *recorder, struct sim_mti *mti, struct sim_bus *bus,
                        double until_s)
{
    struct sim_datagram datagram;
    for (;;) {
        while (sim_mti_next(mti, fmin(until_s, sim_bus_due_s(bus)), &datagram))
            write_datagram(recorder, &datagram);
        if (sim_bus_due_s(bus) > until_s)
            return;
        if (sim_bus_next(bus, &datagram))
            write_datagram(recorder, &datagram);
    }
}

bool sim_record(const struct sim_world *world, FILE *capture, FILE *truth)
{
    const struct pcap_file_header header = {.magic = 0xA1B2C3D4,
                                            .version_major = PCAP_VERSION_MAJOR,
                                            .version_minor = PCAP_VERSION_MINOR,
                                            .snaplen = 65535,
                                            .linktype = DLT_EN10MB};
    fwrite(&header, sizeof header, 1, capture);

    struct recorder recorder = {world, capture, truth};
    struct sim_lidar *lidar = sim_lidar_create(world, end_sweep, &recorder);
    struct sim_mti mti;
    sim_mti_start(&mti, world);
    struct sim_bus bus;
    sim_bus_start(&bus, world);
    struct sim_datagram packet;
    bool ok = true, more = true;
    while (ok && more) {
        more = sim_lidar_next(lidar, &packet);
        write_until(&recorder, &mti, &bus, more ? packet.arrival_s : world->bike.end_s);
        if (more)
            write_datagram(&recorder, &packet);
        ok = !ferror(capture) && !(truth && ferror(truth));
    }
    const int cause = errno;
    sim_lidar_destroy(lidar);
    progress_clear();
    errno = cause;
    return ok && fflush(capture) == 0 && !(truth && fflush(truth) != 0);
}
