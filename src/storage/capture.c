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
#include "storage/runs.h"
#include "storage/timeline.h"

enum { READ_BUFFER_SIZE = 1 << 16, FILE_HEADER_SIZE = 24 };

struct capture {
    char folder[PATH_MAX], name[PATH_MAX + NAME_MAX + 2];
    struct dirent **files;
    int file_count, next_file;
    pcap_t *pcap;
    int link_type;
    uint64_t record;    /* the number of the last one read from this file, from 1 as in Wireshark */
    int64_t size_bytes; /* of this file; 0 for a pipe */
    struct timeline *timeline;
    enum read_result reading; /* READ_OK until the last record has gone into the timeline */
    struct pillion_error failure;
    bool warned_of_cuts, warned_of_strays;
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

static bool rest_is_zeros(FILE *file)
{
    int byte;
    while ((byte = getc_unlocked(file)) == 0)
        continue;
    return byte == EOF && !ferror(file);
}

/* A power cut can leave a file with a name and a size, but none of its bytes. */
static bool is_unwritten(const char *path)
{
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file)
        return false;
    const bool blank = rest_is_zeros(file);
    fclose(file);
    return blank;
}

bool capture_is_unwritten(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && (status.st_size < FILE_HEADER_SIZE || is_unwritten(path));
}

static bool refuse_file(const struct capture *c, int first_byte, const char *reason,
                        struct pillion_error *error)
{
    if (first_byte == EOF)
        return error_set(error, "%s: the file is empty", c->name);
    if (c->size_bytes > 0 && map_file_recognised(c->name))
        return error_set(error, "%s: this is a map, not a recording; give it with --map", c->name);
    if (c->size_bytes > 0 && is_unwritten(c->name))
        return error_set(error, "%s: nothing was written to this file, as after a power cut", c->name);
    const char *packer = capture_packer(first_byte);
    if (packer)
        return error_set(
            error, "%s: this is compressed with %s; unpack it, or pipe it in: %s -dc FILE | pillion replay -",
            c->name, packer, packer);
    if (c->size_bytes == 0 && (first_byte == '#' || first_byte == 0x89 || first_byte == 'S'))
        return error_set(error, "%s: not a pcap or pcapng capture; a ROS bag must be a file, not a pipe",
                         c->name);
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
    if (!c || !(c->timeline = timeline_create())) {
        free(c);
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
    free(capture->timeline);
    free(capture);
}

/* Making room spares the stretches around warnings, so a run may lack files in its middle. */
static void warn_of_removed_files(const struct capture *c)
{
    const int before = run_capture_number(c->folder, c->files[c->next_file - 1]->d_name);
    const int next = run_capture_number(c->folder, c->files[c->next_file]->d_name);
    if (before > 0 && next > before + 1)
        fprintf(
            stderr,
            "warning: %s: the files between %06d.pcap and %06d.pcap are gone, which shows as a silence of "
            "the sensors\n",
            c->folder, before, next);
}

static enum read_result open_next_file(struct capture *c, struct pillion_error *error)
{
    while (c->next_file < c->file_count) {
        if (c->next_file > 0)
            warn_of_removed_files(c);
        snprintf(c->name, sizeof c->name, "%s/%s", c->folder, c->files[c->next_file++]->d_name);
        if (!capture_is_unwritten(c->name))
            return adopt(c, fopen(c->name, "rbe"), error) ? READ_OK : READ_FAILED;
        fprintf(stderr, "warning: %s: holds no record, as after a power cut; skipped\n", c->name);
    }
    return READ_END;
}

/* libpcap wants all of a pcapng's interfaces alike, which those of a merged one seldom are. */
static bool refuse_interfaces(const struct capture *c, const char *reason, struct pillion_error *error)
{
    if (strstr(reason, "snapshot length"))
        return error_set(
            error, "%s: its interfaces differ in snap length; convert it: editcap -F nsecpcap FILE ride.pcap",
            c->name);
    return error_set(error,
                     "%s: its interfaces differ in link type; convert it: editcap -F nsecpcap -T ether FILE "
                     "ride.pcap (-T linux-sll or linux-sll2 if the sensors were captured on \"any\")",
                     c->name);
}

/* After a power cut a file ends in mid-record, or in blocks that were allotted but never written. */
static bool end_file(struct capture *c, int status, struct pillion_error *error)
{
    const unsigned long long record = c->record + 1;
    const char *reason = pcap_geterr(c->pcap);
    bool ok = true;
    if (status == PCAP_ERROR && strstr(reason, "of the first interface"))
        ok = refuse_interfaces(c, reason, error);
    else if (status == PCAP_ERROR && rest_is_zeros(pcap_file(c->pcap)))
        fprintf(stderr, "warning: %s: the file ends inside record %llu; all before it is used\n", c->name,
                record);
    else if (status == PCAP_ERROR)
        ok = error_set(error, "%s: record %llu cannot be read: %s", c->name, record, reason);
    pcap_close(c->pcap);
    c->pcap = NULL;
    return ok;
}

static bool stamp(struct timeval time, struct datagram *datagram)
{
    /* Before 1.10.5 libpcap takes a pcap's seconds for signed, which they stop being in January 2038. */
    const int64_t whole_s = time.tv_sec < 0 && time.tv_sec >= INT32_MIN ? (uint32_t)time.tv_sec : time.tv_sec;
    if (whole_s < 0 || whole_s >= DATAGRAM_LATEST_NS / NS_PER_S || time.tv_usec < 0 ||
        time.tv_usec >= NS_PER_S)
        return false;
    datagram->arrival_ns = whole_s * NS_PER_S + time.tv_usec;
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

static enum read_result read_datagram(struct capture *c, struct datagram *datagram,
                                      struct pillion_error *error)
{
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
        if (found == LINK_UDP && stamp(header->ts, datagram))
            return READ_OK;
        if (found == LINK_UDP_CUT)
            warn_of_cut(c, header);
    }
}

static void warn_of_time(struct capture *c, const struct timed_record *record)
{
    if (record->mend == TIME_AS_GIVEN || (record->mend == TIME_STRAY && c->warned_of_strays))
        return;
    if (c->file_count > 0)
        fprintf(stderr, "warning: %s/%s: ", c->folder, c->files[record->file]->d_name);
    else
        fprintf(stderr, "warning: %s: ", c->name);
    const unsigned long long number = record->number;
    if (record->mend == TIME_SET_BACK)
        fprintf(stderr, "time steps back by %.3f s at record %llu; later times are moved up\n",
                seconds(-record->off_ns), number);
    else
        fprintf(stderr, "record %llu is stamped %.3f s %s its neighbours; such records get their time\n",
                number, fabs(seconds(record->off_ns)), record->off_ns > 0 ? "ahead of" : "behind");
    c->warned_of_strays |= record->mend == TIME_STRAY;
}

enum read_result capture_next(struct capture *capture, struct datagram *datagram, struct pillion_error *error)
{
    struct capture *c = capture;
    struct timed_record record = {0};
    while (!timeline_take(c->timeline, c->reading != READ_OK, &record)) {
        if (c->reading == READ_FAILED)
            error_set(error, "%s", c->failure.text);
        if (c->reading != READ_OK)
            return c->reading;
        struct datagram read;
        c->reading = read_datagram(c, &read, &c->failure);
        if (c->reading == READ_OK)
            timeline_add(c->timeline, &(struct timed_record){
                                          .datagram = read, .file = c->next_file - 1, .number = c->record});
    }
    warn_of_time(c, &record);
    *datagram = record.datagram;
    return READ_OK;
}

double capture_progress(const struct capture *capture)
{
    const bool measurable = capture->pcap && capture->size_bytes > 0;
    const double within =
        measurable ? (double)ftello(pcap_file(capture->pcap)) / (double)capture->size_bytes : -1;
    return capture->file_count > 0 ? (capture->next_file - 1 + fmax(within, 0)) / capture->file_count
                                   : within;
}
