/* ros1_file.c: the ROS 1 bag, format 2.0. A record is a header of name=value fields, and data. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/units.h"
#include "sensors/bytes.h"
#include "tools/pillion/formats/bag/records.h"

#define MAGIC "#ROSBAG V2.0\n"
enum { OP_MESSAGE = 2, OP_CHUNK = 5, OP_CONNECTION = 7 };
enum { MAX_HEADER_BYTES = 1 << 12, MAX_CONNECTION_BYTES = 1 << 20 };

struct reader {
    struct records records;
    char header[MAX_HEADER_BYTES];
    char connection[MAX_CONNECTION_BYTES];
};

/* The value of a field; chars is NULL if there is none. */
static struct text field(struct text fields, const char *name)
{
    const size_t length = strlen(name);
    while (fields.size >= 4) {
        const size_t size = read_le32((const uint8_t *)fields.chars);
        const char *chars = fields.chars + 4;
        if (size > fields.size - 4)
            break;
        if (size > length && memcmp(chars, name, length) == 0 && chars[length] == '=')
            return (struct text){chars + length + 1, size - length - 1};
        fields = (struct text){chars + size, fields.size - 4 - size};
    }
    return (struct text){0};
}

/* The index-th 32 bits of a field, or -1. */
static int64_t number(struct text fields, const char *name, size_t index)
{
    const struct text value = field(fields, name);
    return value.size >= 4 * index + 4 ? (int64_t)read_le32((const uint8_t *)value.chars + 4 * index) : -1;
}

static enum record_outcome take_connection(struct reader *r, struct text header, struct pillion_error *error)
{
    const size_t size = r->records.unread < MAX_CONNECTION_BYTES ? r->records.unread : MAX_CONNECTION_BYTES;
    const int64_t channel = number(header, "conn", 0);
    if (channel < 0 || !records_take(&r->records, r->connection, size))
        return RECORD_BROKEN;
    const struct text type = field((struct text){r->connection, size}, "type");
    return bag_file_declare(r->records.file, (uint64_t)channel, field(header, "topic"), type, BAG_ROS1, error)
               ? RECORD_PASSED
               : RECORD_FAILED;
}

static enum record_outcome take_message(const struct reader *r, struct text header,
                                        struct bag_message *message)
{
    const int64_t channel = number(header, "conn", 0), ns = number(header, "time", 1);
    if (channel < 0 || channel >= CONTAINER_MAX_CHANNELS || ns < 0)
        return RECORD_BROKEN;
    *message =
        (struct bag_message){r->records.file->channels[channel], number(header, "time", 0) * NS_PER_S + ns};
    return message->topic ? RECORD_MESSAGE : RECORD_PASSED;
}

/* The recorder writes a chunk's sizes when it closes it, so the last of an unclosed bag has none. */
static enum record_outcome take_chunk(struct reader *r, struct text header, struct pillion_error *error)
{
    const int64_t size = number(header, "size", 0);
    const struct text packing = field(header, "compression");
    if (size < 0)
        return RECORD_BROKEN;
    if (r->records.unread > 0)
        return records_enter(&r->records, packing, r->records.unread, (uint64_t)size, error);
    if (packing_named(packing.chars, packing.size) == PACKING_NONE)
        return RECORD_PASSED;
    return records_enter(&r->records, packing, SOURCE_UNBOUNDED, SOURCE_UNBOUNDED, error);
}

static enum record_outcome read_record(struct records *records, struct bag_message *message,
                                       struct pillion_error *error)
{
    struct reader *r = (struct reader *)records;
    uint8_t size[4];
    const enum record_outcome begun = records_begin(records, size, sizeof size);
    if (begun != RECORD_PASSED)
        return begun;
    const struct text header = {r->header, read_le32(size)};
    if (!records_expect(records, header.size + sizeof size, error))
        return RECORD_FAILED;
    if (header.size > sizeof r->header || !records_take(records, r->header, header.size) ||
        !records_take(records, size, sizeof size))
        return RECORD_BROKEN;
    const struct text op = field(header, "op");
    if (op.size != 1)
        return RECORD_BROKEN;
    if (!records_expect(records, read_le32(size), error))
        return RECORD_FAILED;
    if (op.chars[0] == OP_MESSAGE)
        return take_message(r, header, message);
    if (op.chars[0] == OP_CONNECTION)
        return take_connection(r, header, error);
    return op.chars[0] == OP_CHUNK ? take_chunk(r, header, error) : RECORD_PASSED;
}

static void *open_file(struct bag_file *file, struct pillion_error *error)
{
    return records_open(sizeof(struct reader), file, strlen(MAGIC), error);
}

static enum read_result next(void *reader, struct bag_message *message, uint64_t *size,
                             struct pillion_error *error)
{
    return records_next(reader, read_record, message, size, error);
}

/* The first record says where the connections are repeated, once the bag has been closed. */
static bool seek_index(void *reader, int fd, uint64_t file_size)
{
    struct reader *r = reader;
    const ssize_t size = pread(fd, r->header, sizeof r->header, (off_t)strlen(MAGIC) + 4);
    const struct text header = {r->header, size > 0 ? (size_t)size : 0};
    r->records.unread = (uint64_t)number(header, "index_pos", 0) | (uint64_t)number(header, "index_pos", 1)
                                                                       << 32;
    return r->records.unread > 0 && r->records.unread < file_size;
}

const struct container ros1_container = {
    "ros1", MAGIC, open_file, next, records_read, records_close, .seek_index = seek_index};
