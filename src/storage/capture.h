/* capture.h: the UDP datagrams of a pcap or pcapng file, of a folder of them, or of a pipe. */
#pragma once

#include "base/error.h"
#include "sensors/datagram.h"

struct capture;

enum { CAPTURE_MAX_FILES = 100000 };
enum read_result { READ_OK, READ_END, READ_FAILED };

/* path "-" is standard input. In a folder, files named *.pcap, *.pcapng, *.cap or as tcpdump numbers them are
 * read in name order. Returns NULL on failure. */
struct capture *capture_open(const char *path, struct pillion_error *error);
void capture_close(struct capture *capture);

/* Gives datagrams to every port; their bytes last until the next call. A last record that a power cut left
 * incomplete ends its file with a warning on standard error. Times are mended as timeline.h describes. */
enum read_result capture_next(struct capture *capture, struct datagram *datagram,
                              struct pillion_error *error);

/* How much has been read, from 0 to 1; negative for a pipe. */
double capture_progress(const struct capture *capture);

/* Whether a file is empty or all zeros, as after a power cut. In a folder such a one is skipped. */
bool capture_is_unwritten(const char *path);

/* Whether a file that begins with these four bytes is a pcap or a pcapng. */
bool capture_recognised(const uint8_t magic[4]);
/* The compressor whose files begin with this byte, or NULL. Such a capture is refused, with advice. */
const char *capture_packer(int first_byte);
