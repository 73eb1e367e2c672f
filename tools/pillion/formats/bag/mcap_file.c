/* mcap_file.c: MCAP, as ROS 2 records it. A record is an opcode, a 64-bit length and its fields. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sensors/bytes.h"
#include "tools/pillion/formats/bag/records.h"

#define MAGIC "\x89MCAP0\r\n"
enum { OP_FOOTER = 2, OP_SCHEMA = 3, OP_CHANNEL = 4, OP_MESSAGE = 5, OP_CHUNK = 6, OP_DATA_END = 15 };
enum { MAX_STRING_BYTES = 1 << 12 };

struct reader {
    struct records records;
    char *types[CONTAINER_MAX_CHANNELS]; /* by schema */
};

static uint64_t read_le64(const uint8_t *bytes)
{
    return read_le32(bytes) | (uint64_t)read_le32(bytes + 4) << 32;
}

static bool take_string(struct records *records, char room[MAX_STRING_BYTES], struct text *text)
{
    uint8_t size[4];
    if (!records_take(records, size, sizeof size))
        return false;
    *text = (struct text){room, read_le32(size)};
    return text->size <= MAX_STRING_BYTES && records_take(records, room, text->size);
}

static bool is(struct text text, const char *word)
{
    return text.size == strlen(word) && memcmp(text.chars, word, text.size) == 0;
}

static enum record_outcome take_schema(struct reader *r)
{
    uint8_t id[2];
    char room[MAX_STRING_BYTES];
    struct text name;
    if (!records_take(&r->records, id, sizeof id) || !take_string(&r->records, room, &name))
        return RECORD_BROKEN;
    char **type = &r->types[read_le16(id)];
    free(*type);
    *type = strndup(name.chars, name.size < BAG_NAME_SIZE ? name.size : BAG_NAME_SIZE);
    return RECORD_PASSED;
}

static enum record_outcome take_channel(struct reader *r, struct pillion_error *error)
{
    uint8_t ids[4];
    char rooms[2][MAX_STRING_BYTES];
    struct text name, encoding;
    if (!records_take(&r->records, ids, sizeof ids) || !take_string(&r->records, rooms[0], &name) ||
        !take_string(&r->records, rooms[1], &encoding))
        return RECORD_BROKEN;
    const char *type = r->types[read_le16(ids + 2)];
    const enum bag_encoding kind = is(encoding, "cdr")    ? BAG_CDR
                                   : is(encoding, "ros1") ? BAG_ROS1
                                                          : BAG_OTHER_ENCODING;
    return bag_file_declare(r->records.file, read_le16(ids), name,
                            (struct text){type, type ? strlen(type) : 0}, kind, error)
               ? RECORD_PASSED
               : RECORD_FAILED;
}

static enum record_outcome take_message(struct records *records, struct bag_message *message)
{
    enum { LOG_TIME_AT = 6, CONTENT_AT = 22 };
    uint8_t head[CONTENT_AT];
    if (!records_take(records, head, sizeof head))
        return RECORD_BROKEN;
    *message = (struct bag_message){records->file->channels[read_le16(head)],
                                    (int64_t)read_le64(head + LOG_TIME_AT)};
    return message->topic ? RECORD_MESSAGE : RECORD_PASSED;
}

static enum record_outcome take_chunk(struct records *records, struct pillion_error *error)
{
    enum { SIZE_AT = 16, PACKING_AT = 28 };
    uint8_t head[PACKING_AT], packed_size[8];
    char room[MAX_STRING_BYTES];
    struct text packing;
    if (!records_take(records, head, sizeof head) || !take_string(records, room, &packing) ||
        !records_take(records, packed_size, sizeof packed_size) || read_le64(packed_size) > records->unread)
        return RECORD_BROKEN;
    return records_enter(records, packing, read_le64(packed_size), read_le64(head + SIZE_AT), error);
}

static enum record_outcome read_record(struct records *records, struct bag_message *message,
                                       struct pillion_error *error)
{
    uint8_t head[9];
    const enum record_outcome begun = records_begin(records, head, sizeof head);
    if (begun != RECORD_PASSED)
        return begun;
    if (!records_expect(records, read_le64(head + 1), error))
        return RECORD_FAILED;
    switch (head[0]) {
    case 0:
        return RECORD_BROKEN;
    case OP_SCHEMA:
        return take_schema((struct reader *)records);
    case OP_CHANNEL:
        return take_channel((struct reader *)records, error);
    case OP_MESSAGE:
        return take_message(records, message);
    case OP_CHUNK:
        return take_chunk(records, error);
    case OP_DATA_END:
    case OP_FOOTER:
        return RECORD_LAST;
    default:
        return RECORD_PASSED;
    }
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

static void close_file(void *reader)
{
    struct reader *r = reader;
    for (int i = 0; i < CONTAINER_MAX_CHANNELS; i++)
        free(r->types[i]);
    records_close(r);
}

/* The footer says where the summary is, which repeats the channels. */
static bool seek_index(void *reader, int fd, uint64_t file_size)
{
    enum { MAGIC_AT = 20, TAIL_SIZE = 28 };
    uint8_t tail[TAIL_SIZE];
    struct records *records = reader;
    if (file_size < TAIL_SIZE || pread(fd, tail, TAIL_SIZE, (off_t)(file_size - TAIL_SIZE)) != TAIL_SIZE ||
        memcmp(tail + MAGIC_AT, MAGIC, TAIL_SIZE - MAGIC_AT) != 0)
        return false;
    records->unread = read_le64(tail);
    return records->unread > 0;
}

const struct container mcap_container = {
    "mcap", MAGIC, open_file, next, records_read, close_file, .seek_index = seek_index};
