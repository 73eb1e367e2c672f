#include "storage/link_layer.h"

#include <pcap/dlt.h>

#include "base/units.h"
#include "sensors/bytes.h"

enum {
    IPV4 = 0x0800,
    VLAN = 0x8100,
    SERVICE_VLAN = 0x88A8,
    OLD_SERVICE_VLAN = 0x9100,
    TAG_SIZE = 4,
    MAX_TAGS = 4
};
enum { IP_HEADER = 20, UDP_HEADER = 8, PROTOCOL_UDP = 17, FRAGMENT_BITS = 0x3FFF, NO_FIELD = -1 };

static const struct link {
    int type;
    size_t header;
    int ether_type_at;
} links[] = {
    {DLT_EN10MB, 14, 12},    {DLT_LINUX_SLL, 16, 14}, {DLT_LINUX_SLL2, 20, 0}, {DLT_NULL, 4, NO_FIELD},
    {DLT_LOOP, 4, NO_FIELD}, {DLT_RAW, 0, NO_FIELD},  {DLT_IPV4, 0, NO_FIELD},
};

static const struct link *find_link(int type)
{
    for (int i = 0; i < COUNT_OF(links); i++)
        if (links[i].type == type)
            return &links[i];
    return NULL;
}

bool link_type_supported(int link_type)
{
    return find_link(link_type) != NULL;
}

/* The IP length is not used: some VLP-16 packets give a false one. */
static enum link_result unwrap_ip(const uint8_t *ip, size_t size, struct datagram *out)
{
    if (size < IP_HEADER || ip[0] >> 4 != 4 || ip[9] != PROTOCOL_UDP || (read_be16(ip + 6) & FRAGMENT_BITS))
        return LINK_OTHER;
    const size_t header = (size_t)(ip[0] & 0xF) * 4;
    if (header < IP_HEADER || size < header + UDP_HEADER)
        return LINK_OTHER;
    const uint8_t *udp = ip + header;
    const size_t length = read_be16(udp + 4);
    if (length < UDP_HEADER)
        return LINK_OTHER;
    out->source_ipv4 = read_be32(ip + 12);
    out->port = read_be16(udp + 2);
    out->bytes = udp + UDP_HEADER;
    out->size = length - UDP_HEADER;
    return length <= size - header ? LINK_UDP : LINK_UDP_CUT;
}

enum link_result link_layer_unwrap(int link_type, const uint8_t *frame, size_t size, struct datagram *out)
{
    const struct link *link = find_link(link_type);
    if (!link || size < link->header)
        return LINK_OTHER;
    size_t at = link->header;
    unsigned type = link->ether_type_at == NO_FIELD ? IPV4 : read_be16(frame + link->ether_type_at);
    for (int tags = 0; tags < MAX_TAGS && at + TAG_SIZE <= size; tags++, at += TAG_SIZE) {
        if (type != VLAN && type != SERVICE_VLAN && type != OLD_SERVICE_VLAN)
            break;
        type = read_be16(frame + at + 2);
    }
    return type == IPV4 ? unwrap_ip(frame + at, size - at, out) : LINK_OTHER;
}
