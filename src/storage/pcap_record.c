#include "storage/pcap_record.h"

#include <arpa/inet.h>
#include <net/ethernet.h>
#include <netinet/ip.h>
#include <netinet/udp.h>
#include <pcap/pcap.h>
#include <string.h>

#define NANOSECOND_MAGIC 0xA1B23C4DU

void pcap_record_file_header(int number, uint8_t out[PCAP_FILE_HEADER_BYTES])
{
    const struct pcap_file_header header = {.magic = NANOSECOND_MAGIC,
                                            .version_major = PCAP_VERSION_MAJOR,
                                            .version_minor = PCAP_VERSION_MINOR,
                                            .sigfigs = (uint32_t)number,
                                            .snaplen = UINT16_MAX,
                                            .linktype = DLT_EN10MB};
    memcpy(out, &header, PCAP_FILE_HEADER_BYTES);
}

static uint16_t checksum(const struct iphdr *header)
{
    uint16_t words[sizeof *header / 2];
    memcpy(words, header, sizeof words);
    uint32_t sum = 0;
    for (int i = 0; i < COUNT_OF(words); i++)
        sum += words[i];
    while (sum >> 16)
        sum = (sum & 0xFFFF) + (sum >> 16);
    return (uint16_t)~sum;
}

/* A socket does not tell the link's addresses, so the frame is a broadcast, as a Velodyne's are. */
void pcap_record_header(const struct datagram *datagram, uint8_t out[PCAP_RECORD_HEADER_BYTES])
{
    const struct ether_header ethernet = {{0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF}, {0x02}, htons(ETHERTYPE_IP)};
    const uint16_t udp_bytes = sizeof(struct udphdr) + datagram->size;
    const struct udphdr udp = {
        .source = htons(datagram->port), .dest = htons(datagram->port), .len = htons(udp_bytes)};
    struct iphdr ip = {.version = IPVERSION,
                       .ihl = sizeof ip / 4,
                       .tot_len = htons(sizeof ip + udp_bytes),
                       .ttl = IPDEFTTL,
                       .protocol = IPPROTO_UDP,
                       .saddr = htonl(datagram->source_ipv4),
                       .daddr = htonl(INADDR_BROADCAST)};
    ip.check = checksum(&ip);
    const uint32_t frame_bytes = sizeof ethernet + sizeof ip + udp_bytes;
    const uint32_t record[] = {datagram->arrival_ns / NS_PER_S, datagram->arrival_ns % NS_PER_S, frame_bytes,
                               frame_bytes};

    out = mempcpy(out, record, sizeof record);
    out = mempcpy(out, &ethernet, sizeof ethernet);
    out = mempcpy(out, &ip, sizeof ip);
    memcpy(out, &udp, sizeof udp);
}
