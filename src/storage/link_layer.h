/* link_layer.h: finds the UDP datagram in a captured frame. */
#pragma once

#include <stdbool.h>

#include "sensors/datagram.h"

enum link_result {
    LINK_UDP,
    LINK_UDP_CUT, /* the capture holds only a part of it; the port is known, the bytes are not */
    LINK_OTHER,   /* anything but whole UDP over IPv4 */
};

/* Ethernet with up to four VLAN tags, Linux cooked (both versions), BSD loopback and raw IP; of libpcap's
 * DLT_. */
bool link_type_supported(int link_type);

/* Fills in all but arrival_ns. The bytes point into the frame. */
enum link_result link_layer_unwrap(int link_type, const uint8_t *frame, size_t size, struct datagram *out);
