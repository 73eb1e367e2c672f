#include "tools/pillion/formats/bag/bag.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <zstd.h>

#include "base/units.h"
#include "tools/pillion/common/progress.h"
#include "tools/pillion/formats/bag/bag_files.h"
#include "tools/pillion/formats/bag/container.h"

enum { MOST_WARNINGS = 10 };

struct buffer {
    uint8_t *bytes;
    size_t room;
};

struct bag {
    struct bag_files files;
    int next_file;
    struct byte_source *stored; /* the file as it lies on the disk */
    uint64_t stored_size;
    int stored_fd;
    const struct container *container;
    void *reader; /* NULL between files */
    uint64_t content_size;
    enum bag_encoding encoding;
    struct buffer content, unpacked;
    int warnings; /* that may still be shown */
    char warning[BAG_NAME_SIZE];
    int topic_count;
    struct bag_topic topics[BAG_MAX_TOPICS];
    struct bag_file file;
};

static const struct container *const containers[] = {&ros1_container, &mcap_container, &sqlite_container};

static const struct container *container_of(const char head[CONTAINER_MAGIC_SIZE])
{
    for (int i = 0; i < COUNT_OF(containers); i++)
        if (memcmp(head, containers[i]->magic, strlen(containers[i]->magic)) == 0)
            return containers[i];
    return NULL;
}

/* The first bytes, unpacked if the whole file is packed, and zero past its end. Fails as fopen does. */
static bool read_head(const char *path, char head[CONTAINER_MAGIC_SIZE], bool *packed)
{
    memset(head, 0, CONTAINER_MAGIC_SIZE);
    FILE *file = fopen(path, "rbe");
    if (!file)
        return false;
    *packed = packing_is_zstd((const uint8_t *)head, fread(head, 1, CONTAINER_MAGIC_SIZE, file));
    rewind(file);
    struct byte_source *stored = source_of_file(file);
    struct byte_source *unpacked =
        stored && *packed ? source_within(stored, PACKING_ZSTD, SOURCE_UNBOUNDED) : NULL;
    if (unpacked)
        source_read(unpacked, head, CONTAINER_MAGIC_SIZE);
    source_close(unpacked);
    source_close(stored);
    return true;
}

bool bag_recognised(const char *path)
{
    struct stat status;
    if (bag_folder_recognised(path))
        return true;
    char head[CONTAINER_MAGIC_SIZE];
    bool packed;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && read_head(path, head, &packed) &&
           (container_of(head) || (bag_file_named(path) && !capture_recognised((const uint8_t *)head)));
}

struct bag *bag_open(const char *path, struct pillion_error *error)
{
    struct bag *bag = calloc(1, sizeof *bag);
    if (!bag) {
        error_set(error, "out of memory");
        return NULL;
    }
    if (bag_files_list(path, &bag->files, error))
        return bag;
    bag_close(bag);
    return NULL;
}

static void close_file(struct bag *bag)
{
    if (bag->reader)
        bag->container->close(bag->reader);
    if (bag->file.source != bag->stored)
        source_close(bag->file.source);
    source_close(bag->stored);
    bag->reader = bag->stored = bag->file.source = NULL;
}

void bag_close(struct bag *bag)
{
    if (!bag)
        return;
    close_file(bag);
    bag_files_release(&bag->files);
    free(bag->content.bytes);
    free(bag->unpacked.bytes);
    free(bag);
}

void bag_rewind(struct bag *bag)
{
    if (bag->next_file == 1 && bag->reader && bag->container->rewind) {
        bag->container->rewind(bag->reader);
        return;
    }
    close_file(bag);
    bag->next_file = 0;
}

void bag_show_warnings(struct bag *bag)
{
    bag->warnings = MOST_WARNINGS;
}

void bag_warn(struct bag *bag, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(bag->warning, sizeof bag->warning, format, arguments);
    va_end(arguments);
    if (bag->warnings == 0)
        return;
    progress_clear();
    fprintf(stderr, "warning: %s: %s%s\n", bag->file.path, bag->warning,
            --bag->warnings ? "" : "; further damage is not listed");
}

const char *bag_last_warning(const struct bag *bag)
{
    return bag->warning;
}

static void copy_printable(char out[BAG_NAME_SIZE], struct text text)
{
    for (size_t i = 0; i < text.size && i < BAG_NAME_SIZE - 1; i++)
        out[i] = text.chars[i] >= ' ' && text.chars[i] <= '~' ? text.chars[i] : '?';
}

bool bag_file_declare(struct bag_file *file, uint64_t channel, struct text name, struct text type,
                      enum bag_encoding encoding, struct pillion_error *error)
{
    struct bag *bag = file->bag;
    struct bag_topic topic = {.encoding = encoding};
    copy_printable(topic.name, name);
    copy_printable(topic.type, type);
    char *infix = strstr(topic.type, "/msg/");
    if (infix)
        memmove(infix, infix + strlen("/msg"), strlen(infix + strlen("/msg")) + 1);
    for (; topic.number < bag->topic_count; topic.number++) {
        const struct bag_topic *known = &bag->topics[topic.number];
        if (strcmp(known->name, topic.name) == 0 && strcmp(known->type, topic.type) == 0 &&
            known->encoding == encoding)
            break;
    }
    if (topic.number == BAG_MAX_TOPICS || channel >= CONTAINER_MAX_CHANNELS)
        return error_set(error, "%s: past the limit of %d topics, or of %d connections", file->path,
                         BAG_MAX_TOPICS, CONTAINER_MAX_CHANNELS);
    bag->topic_count = max_int(bag->topic_count, topic.number + 1);
    bag->topics[topic.number] = topic;
    file->channels[channel] = &bag->topics[topic.number];
    return true;
}

static bool open_sources(struct bag *bag, struct pillion_error *error)
{
    FILE *file = fopen(bag->file.path, "rbe");
    struct stat status;
    if (!file)
        return error_set(error, "%s: %s", bag->file.path, strerror(errno));
    bag->stored_fd = fileno(file);
    bag->stored_size = fstat(bag->stored_fd, &status) == 0 ? (uint64_t)status.st_size : 0;
    bag->file.source = bag->stored = source_of_file(file);
    if (bag->stored && bag->file.packed)
        bag->file.source = source_within(bag->stored, PACKING_ZSTD, SOURCE_UNBOUNDED);
    return bag->file.source || error_set(error, "out of memory");
}

/* Learns of the topics that begin late. An index that is missing or damaged costs nothing else. */
static void read_index(struct bag *bag)
{
    const int warnings = bag->warnings;
    struct bag_message message;
    bag->warnings = 0;
    if (open_sources(bag, NULL) && (bag->reader = bag->container->open(&bag->file, NULL)) &&
        bag->container->seek_index(bag->reader, bag->stored_fd, bag->stored_size))
        bag->container->next(bag->reader, &message, &bag->content_size, NULL);
    close_file(bag);
    bag->warnings = warnings;
    bag->warning[0] = 0;
}

/* Leaves no reader, yet succeeds, for a later file into which nothing was written before a power cut. */
static bool open_next_file(struct bag *bag, struct pillion_error *error)
{
    struct bag_file *file = &bag->file;
    file->bag = bag;
    file->path = bag->files.paths[bag->next_file++];
    memset(file->channels, 0, sizeof file->channels);
    char head[CONTAINER_MAGIC_SIZE];
    if (!read_head(file->path, head, &file->packed))
        return error_set(error, "%s: %s", file->path, strerror(errno));
    const struct container *container = container_of(head);
    if (!container && bag->next_file > 1 && (head[0] == 0 || file->packed)) {
        bag_warn(file->bag, "skipped: it is empty, as after a power cut");
        return true;
    }
    if (!container)
        return error_set(error, "%s: %s", file->path,
                         head[0] ? "not a ROS 1 bag of format 2.0, an SQLite file or an MCAP"
                                 : "the file is empty");
    bag->container = container;
    if (bag->next_file == 1 && container->seek_index && !file->packed)
        read_index(bag);
    return open_sources(bag, error) && (bag->reader = container->open(file, error));
}

enum read_result bag_next(struct bag *bag, struct bag_message *message, struct pillion_error *error)
{
    for (;;) {
        const enum read_result result =
            bag->reader ? bag->container->next(bag->reader, message, &bag->content_size, error) : READ_END;
        if (result == READ_OK && (message->arrival_ns < 0 || message->arrival_ns > DATAGRAM_LATEST_NS))
            continue;
        if (result == READ_OK)
            bag->encoding = message->topic->encoding;
        if (result != READ_END)
            return result;
        close_file(bag);
        if (bag->next_file == bag->files.count)
            return READ_END;
        if (!open_next_file(bag, error))
            return READ_FAILED;
    }
}

static bool make_room(struct buffer *buffer, size_t size, struct pillion_error *error)
{
    if (buffer->bytes && size <= buffer->room)
        return true;
    uint8_t *bytes = realloc(buffer->bytes, size + 1);
    if (bytes)
        *buffer = (struct buffer){bytes, size};
    return bytes || error_set(error, "out of memory");
}

static enum read_result refuse_size(const struct bag *bag, struct pillion_error *error)
{
    error_set(error, "%s: a message is larger than the limit of %d MB", bag->file.path,
              BAG_MAX_MESSAGE_BYTES >> 20);
    return READ_FAILED;
}

/* ROS 2 can pack each message by itself. No CDR message begins as zstd's frames do. */
static enum read_result unpack_content(struct bag *bag, size_t most, size_t *size,
                                       struct pillion_error *error)
{
    const unsigned long long stated = ZSTD_getFrameContentSize(bag->content.bytes, *size);
    if (stated == ZSTD_CONTENTSIZE_ERROR)
        return READ_END;
    if (stated != ZSTD_CONTENTSIZE_UNKNOWN && stated > BAG_MAX_MESSAGE_BYTES)
        return refuse_size(bag, error);
    const size_t room = stated < most ? (size_t)stated : most;
    ZSTD_DCtx *context = make_room(&bag->unpacked, room, error) ? ZSTD_createDCtx() : NULL;
    if (!context) {
        error_set(error, "out of memory");
        return READ_FAILED;
    }
    ZSTD_inBuffer in = {bag->content.bytes, *size, 0};
    ZSTD_outBuffer out = {bag->unpacked.bytes, room, 0};
    const bool ok = !ZSTD_isError(ZSTD_decompressStream(context, &out, &in));
    ZSTD_freeDCtx(context);
    *size = out.pos;
    return ok ? READ_OK : READ_END;
}

enum read_result bag_content(struct bag *bag, size_t most, const uint8_t **bytes, size_t *size,
                             struct pillion_error *error)
{
    /* zstd gives nothing of a block, of up to 128 kB, until it has all of it. */
    const size_t wanted = most + (bag->encoding == BAG_CDR ? 2 * ZSTD_BLOCKSIZE_MAX : 0);
    if (bag->content_size > BAG_MAX_MESSAGE_BYTES)
        return refuse_size(bag, error);
    *size = bag->content_size < wanted ? (size_t)bag->content_size : wanted;
    if (!make_room(&bag->content, *size, error))
        return READ_FAILED;
    if (!bag->container->read(bag->reader, bag->content.bytes, *size))
        return READ_END;
    const bool packed = bag->encoding == BAG_CDR && packing_is_zstd(bag->content.bytes, *size);
    const enum read_result result = packed ? unpack_content(bag, most, size, error) : READ_OK;
    *bytes = packed ? bag->unpacked.bytes : bag->content.bytes;
    return result;
}

int bag_topic_count(const struct bag *bag)
{
    return bag->topic_count;
}

const struct bag_topic *bag_topic(const struct bag *bag, int number)
{
    return &bag->topics[number];
}

const char *bag_format(const struct bag *bag)
{
    return bag->container ? bag->container->name : "";
}

int bag_file_count(const struct bag *bag)
{
    return bag->files.count;
}

double bag_progress(const struct bag *bag)
{
    const double share =
        bag->stored ? (double)source_position(bag->stored) / fmax((double)bag->stored_size, 1) : 1;
    return clamp((bag->next_file - 1 + share) / bag->files.count, 0, 1);
}
