/* pcap_record.h: a datagram as it stands in a nanosecond pcap file of Ethernet frames.
 * libpcap writes only to a stream, and the recorder needs the bytes in memory. */
#pragma once

#include "base/units.h"
#include "sensors/datagram.h"

enum { PCAP_FILE_HEADER_BYTES = 24, PCAP_RECORD_HEADER_BYTES = 16 + 14 + 20 + 8 };

/* The file's number in its run goes into a field that readers ignore, and tells our file from a renamed copy.
 */
void pcap_record_file_header(int number, uint8_t out[PCAP_FILE_HEADER_BYTES]);

/* All that precedes the datagram's own bytes, of which there are fewer than 65,000. */
void pcap_record_header(const struct datagram *datagram, uint8_t out[PCAP_RECORD_HEADER_BYTES]);
