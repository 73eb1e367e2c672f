#include "storage/capture.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <pcap/pcap.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/units.h"
#include "sensors/bytes.h"
#include "storage/link_layer.h"
#include "storage/map_reader.h"

#define SET_BACK_NS (100 * NS_PER_MS) /* no network reorders by this much */
enum { READ_BUFFER_SIZE = 1 << 16, FILE_HEADER_SIZE = 24, LEAST_LIDAR_BYTES = 1000 };

struct capture {
    char folder[PATH_MAX], name[PATH_MAX + NAME_MAX + 2];
    struct dirent **files;
    int file_count, next_file;
    pcap_t *pcap;
    int link_type;
    uint64_t record;     /* the number of the last one read from this file, from 1 as in Wireshark */
    int64_t size_bytes;  /* of this file; 0 for a pipe */
    int64_t shift_ns;    /* undoes the steps back of the capturing clock */
    int64_t previous_ns; /* of the last datagram large enough to be a LiDAR's */
    bool warned_of_cuts;
    char buffer[READ_BUFFER_SIZE];
};

bool capture_recognised(const uint8_t magic[4])
{
    static const uint32_t known[] = {0xA1B2C3D4, 0xA1B23C4D, 0xA1B2CD34, 0x0A0D0D0A};
    for (int i = 0; i < COUNT_OF(known); i++)
        if (read_be32(magic) == known[i] || read_le32(magic) == known[i])
            return true;
    return false;
}

/* libpcap says only "unknown file format" of these. The first byte is all that a pipe lets us look at. */
const char *capture_packer(int first_byte)
{
    return first_byte == 0x1F ? "gzip" : first_byte == 0xFD ? "xz" : first_byte == 0x28 ? "zstd" : NULL;
}

static bool refuse_file(const struct capture *c, int first_byte, const char *reason,
                        struct pillion_error *error)
{
    if (first_byte == EOF)
        return error_set(error, "%s: the file is empty", c->name);
    if (c->size_bytes > 0 && map_file_recognised(c->name))
        return error_set(error, "%s: this is a map, not a recording; give it with --map", c->name);
    const char *packer = capture_packer(first_byte);
    if (packer)
        return error_set(
            error, "%s: this is compressed with %s; unpack it, or pipe it in: %s -dc FILE | pillion replay -",
            c->name, packer, packer);
    return error_set(error, "%s: not a pcap or pcapng capture (%s)", c->name, reason);
}

static bool adopt(struct capture *c, FILE *file, struct pillion_error *error)
{
    if (!file)
        return error_set(error, "%s: %s", c->name, strerror(errno));
    struct stat status;
    c->size_bytes = fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode) ? status.st_size : 0;
    setvbuf(file, c->buffer, _IOFBF, sizeof c->buffer);
    __fsetlocking(file, FSETLOCKING_BYCALLER);
    const int first_byte = ungetc(getc(file), file);
    char reason[PCAP_ERRBUF_SIZE];
    c->pcap = pcap_fopen_offline_with_tstamp_precision(file, PCAP_TSTAMP_PRECISION_NANO, reason);
    if (!c->pcap) {
        fclose(file);
        return refuse_file(c, first_byte, reason, error);
    }
    c->record = 0;
    c->link_type = pcap_datalink(c->pcap);
    return link_type_supported(c->link_type) ||
           error_set(error, "%s: captured on %s; pillion reads Ethernet, Linux cooked, loopback and raw IP",
                     c->name, pcap_datalink_val_to_description_or_dlt(c->link_type));
}

static int is_capture_name(const struct dirent *entry)
{
    const char *dot = strrchr(entry->d_name, '.');
    if (!dot || entry->d_name[0] == '.')
        return false;
    const size_t letters = strcspn(dot, "0123456789");
    static const char *const endings[] = {".pcap", ".pcapng", ".cap"};
    for (int i = 0; i < COUNT_OF(endings); i++)
        if (letters == strlen(endings[i]) && strncasecmp(dot, endings[i], letters) == 0)
            return true;
    return false;
}

static bool list_folder(struct capture *c, const char *path, struct pillion_error *error)
{
    snprintf(c->folder, sizeof c->folder, "%s", path);
    /* Numbers compare by value, since tcpdump does not pad them: ride.pcap9 comes before ride.pcap10. */
    const int count = scandir(path, &c->files, is_capture_name, versionsort);
    if (count < 0)
        return error_set(error, "%s: %s", path, strerror(errno));
    c->file_count = count;
    if (count > CAPTURE_MAX_FILES)
        return error_set(error, "%s: %d captures, and the limit is %d", path, count, CAPTURE_MAX_FILES);
    return count > 0 || error_set(error, "%s: this folder has no *.pcap or *.pcapng file", path);
}

struct capture *capture_open(const char *path, struct pillion_error *error)
{
    struct capture *c = calloc(1, sizeof *c);
    if (!c) {
        error_set(error, "out of memory");
        return NULL;
    }
    const bool is_input = strcmp(path, "-") == 0;
    snprintf(c->name, sizeof c->name, "%s", is_input ? "standard input" : path);
    struct stat status;
    bool opened;
    if (is_input)
        opened = adopt(c, fdopen(dup(STDIN_FILENO), "rb"), error);
    else if (stat(path, &status) == 0 && S_ISDIR(status.st_mode))
        opened = list_folder(c, path, error);
    else
        opened = adopt(c, fopen(path, "rbe"), error);
    if (opened)
        return c;
    capture_close(c);
    return NULL;
}

void capture_close(struct capture *capture)
{
    if (!capture)
        return;
    if (capture->pcap)
        pcap_close(capture->pcap);
    for (int i = 0; i < capture->file_count; i++)
        free(capture->files[i]);
    free(capture->files);
    free(capture);
}

static enum read_result open_next_file(struct capture *c, struct pillion_error *error)
{
    while (c->next_file < c->file_count) {
        snprintf(c->name, sizeof c->name, "%s/%s", c->folder, c->files[c->next_file++]->d_name);
        struct stat status;
        if (stat(c->name, &status) != 0 || status.st_size >= FILE_HEADER_SIZE)
            return adopt(c, fopen(c->name, "rbe"), error) ? READ_OK : READ_FAILED;
        fprintf(stderr, "warning: %s: too short to hold a record, as after a power cut; skipped\n", c->name);
    }
    return READ_END;
}

static bool rest_is_zeros(FILE *file)
{
    int byte;
    while ((byte = getc(file)) == 0)
        continue;
    return byte == EOF && !ferror(file);
}

/* After a power cut a file ends in mid-record, or in blocks that were allotted but never written. */
static bool end_file(struct capture *c, int status, struct pillion_error *error)
{
    const unsigned long long record = c->record + 1;
    bool ok = true;
    if (status == PCAP_ERROR && rest_is_zeros(pcap_file(c->pcap)))
        fprintf(stderr, "warning: %s: the file ends inside record %llu; all before it is used\n", c->name,
                record);
    else if (status == PCAP_ERROR)
        ok = error_set(error, "%s: record %llu cannot be read: %s", c->name, record, pcap_geterr(c->pcap));
    pcap_close(c->pcap);
    c->pcap = NULL;
    return ok;
}

/* Only the LiDAR's packets are watched, since two sources that are stamped in different ways need not be in
 * order. */
static bool stamp(struct capture *c, struct timeval time, struct datagram *datagram)
{
    if (time.tv_sec < 0 || time.tv_sec >= DATAGRAM_LATEST_NS / NS_PER_S || time.tv_usec < 0 ||
        time.tv_usec >= NS_PER_S)
        return false;
    datagram->arrival_ns = time.tv_sec * NS_PER_S + time.tv_usec + c->shift_ns;
    if (datagram->arrival_ns > DATAGRAM_LATEST_NS)
        return false;
    if (datagram->size < LEAST_LIDAR_BYTES || datagram->port == CORE_IMU_PORT)
        return true;
    const int64_t back_ns = c->previous_ns - datagram->arrival_ns;
    if (back_ns > SET_BACK_NS) {
        fprintf(stderr, "warning: %s: time steps back by %.3f s at record %llu; later times are moved up\n",
                c->name, seconds(back_ns), (unsigned long long)c->record);
        c->shift_ns += back_ns;
        datagram->arrival_ns += back_ns;
    }
    c->previous_ns = datagram->arrival_ns;
    return true;
}

static void warn_of_cut(struct capture *c, const struct pcap_pkthdr *header)
{
    if (c->warned_of_cuts || header->caplen >= header->len)
        return;
    c->warned_of_cuts = true;
    fprintf(stderr,
            "warning: %s: record %llu holds only %u of its %u bytes; such records are skipped. Capture with "
            "tcpdump -s 0\n",
            c->name, (unsigned long long)c->record, header->caplen, header->len);
}

enum read_result capture_next(struct capture *capture, struct datagram *datagram, struct pillion_error *error)
{
    struct capture *c = capture;
    for (;;) {
        const enum read_result opened = c->pcap ? READ_OK : open_next_file(c, error);
        if (opened != READ_OK)
            return opened;
        struct pcap_pkthdr *header;
        const uint8_t *frame;
        const int status = pcap_next_ex(c->pcap, &header, &frame);
        if (status != 1) {
            if (!end_file(c, status, error))
                return READ_FAILED;
            continue;
        }
        c->record++;
        const enum link_result found = link_layer_unwrap(c->link_type, frame, header->caplen, datagram);
        if (found == LINK_UDP && stamp(c, header->ts, datagram))
            return READ_OK;
        if (found == LINK_UDP_CUT)
            warn_of_cut(c, header);
    }
}

double capture_progress(const struct capture *capture)
{
    const bool measurable = capture->pcap && capture->size_bytes > 0;
    const double within =
        measurable ? (double)ftello(pcap_file(capture->pcap)) / (double)capture->size_bytes : -1;
    return capture->file_count > 0 ? (capture->next_file - 1 + fmax(within, 0)) / capture->file_count
                                   : within;
}
