/* pcap_record.h: a datagram as it stands in a nanosecond pcap file of Ethernet frames.
 * libpcap writes only to a stream, and the recorder needs the bytes in memory. */
#pragma once

#include "pipeline/core.h"

enum { PCAP_FILE_HEADER_BYTES = 24, PCAP_RECORD_HEADER_BYTES = 16 + 14 + 20 + 8 };

void pcap_record_file_header(uint8_t out[PCAP_FILE_HEADER_BYTES]);

/* All that precedes the datagram's own bytes, of which there are fewer than 65,000. */
void pcap_record_header(const struct datagram *datagram, uint8_t out[PCAP_RECORD_HEADER_BYTES]);
