#include "tools/pillion/export/mcap.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>
#include <zstd.h>

#include "base/units.h"

enum { CHUNK_BYTES = 4 << 20, ZSTD_LEVEL = 1 };

enum opcode {
    OP_HEADER = 0x01,
    OP_FOOTER = 0x02,
    OP_SCHEMA = 0x03,
    OP_CHANNEL = 0x04,
    OP_MESSAGE = 0x05,
    OP_CHUNK = 0x06,
    OP_MESSAGE_INDEX = 0x07,
    OP_CHUNK_INDEX = 0x08,
    OP_STATISTICS = 0x0B,
    OP_SUMMARY_OFFSET = 0x0E,
    OP_DATA_END = 0x0F,
};

static const char magic[8] = "\x89MCAP0\r\n";

/* Grows as needed. Once that fails it takes nothing more, and so does any buffer that it is put into. */
struct buffer {
    uint8_t *bytes;
    size_t size, room;
    bool failed;
};

struct span {
    uint64_t first_ns, last_ns;
    uint64_t messages;
};

struct mcap {
    FILE *file;
    uint64_t written;
    int failure; /* the first errno */
    struct buffer out;

    int channel_count;
    struct buffer chunk;
    struct buffer chunk_places[MCAP_MAX_CHANNELS]; /* the time and the offset of each message in the chunk */
    struct span chunk_span;

    /* For the summary. */
    struct buffer schemas, channels, chunk_indexes;
    struct span span;
    uint64_t channel_messages[MCAP_MAX_CHANNELS];
    uint32_t chunk_count;
};

static bool reserve(struct buffer *to, size_t size)
{
    if (!to->failed && size > to->room - to->size) {
        const size_t room = 2 * (to->size + size);
        uint8_t *bytes = realloc(to->bytes, room);
        if (bytes)
            *to = (struct buffer){bytes, to->size, room, false};
        else
            to->failed = true;
    }
    return !to->failed;
}

static void put_bytes(struct buffer *to, const void *bytes, size_t size)
{
    if (size > 0 && reserve(to, size)) {
        memcpy(to->bytes + to->size, bytes, size);
        to->size += size;
    }
}

static void put_buffer(struct buffer *to, const struct buffer *from)
{
    to->failed |= from->failed;
    put_bytes(to, from->bytes, from->size);
}

static void store_le(uint8_t *at, uint64_t value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        at[i] = (uint8_t)(value >> 8 * i);
}

static void put_uint(struct buffer *to, uint64_t value, size_t size)
{
    uint8_t bytes[8];
    store_le(bytes, value, size);
    put_bytes(to, bytes, size);
}

static void put_string(struct buffer *to, const char *text)
{
    put_uint(to, strlen(text), 4);
    put_bytes(to, text, strlen(text));
}

/* Leaves room for an eight-byte length, which close_length fills in. */
static size_t open_length(struct buffer *to)
{
    put_uint(to, 0, 8);
    return to->size;
}

static void close_length(struct buffer *to, size_t start)
{
    if (!to->failed)
        store_le(to->bytes + start - 8, to->size - start, 8);
}

static size_t open_record(struct buffer *to, enum opcode opcode)
{
    put_uint(to, opcode, 1);
    return open_length(to);
}

static uint64_t file_offset(const struct mcap *mcap)
{
    return mcap->written + mcap->out.size;
}

static void flush(struct mcap *mcap)
{
    if (!mcap->failure && mcap->out.failed)
        mcap->failure = ENOMEM;
    if (!mcap->failure && fwrite(mcap->out.bytes, 1, mcap->out.size, mcap->file) != mcap->out.size)
        mcap->failure = errno;
    mcap->written += mcap->out.size;
    mcap->out.size = 0;
}

struct mcap *mcap_begin(FILE *file)
{
    struct mcap *mcap = calloc(1, sizeof *mcap);
    if (!mcap)
        return NULL;
    mcap->file = file;
    put_bytes(&mcap->out, magic, sizeof magic);
    const size_t header = open_record(&mcap->out, OP_HEADER);
    put_string(&mcap->out, ""); /* no profile */
    put_string(&mcap->out, "pillion " PILLION_VERSION);
    close_length(&mcap->out, header);
    return mcap;
}

/* In the file a channel and its schema share a number, from 1, since schema 0 means none. */
static void put_channel_id(struct buffer *to, int channel)
{
    put_uint(to, (uint64_t)channel + 1, 2);
}

void mcap_add_channel(struct mcap *mcap, const char *topic, const char *schema_name, const char *json_schema)
{
    const int channel = mcap->channel_count++;
    struct buffer *const places[][2] = {{&mcap->out, &mcap->out}, {&mcap->schemas, &mcap->channels}};
    for (int i = 0; i < COUNT_OF(places); i++) {
        struct buffer *to = places[i][0];
        size_t record = open_record(to, OP_SCHEMA);
        put_channel_id(to, channel);
        put_string(to, schema_name);
        put_string(to, "jsonschema");
        put_string(to, json_schema);
        close_length(to, record);

        to = places[i][1];
        record = open_record(to, OP_CHANNEL);
        put_channel_id(to, channel);
        put_channel_id(to, channel);
        put_string(to, topic);
        put_string(to, "json");
        put_uint(to, 0, 4); /* no metadata */
        close_length(to, record);
    }
}

static void put_times(struct buffer *to, struct span span)
{
    put_uint(to, span.first_ns, 8);
    put_uint(to, span.last_ns, 8);
}

/* Returns the compressed size. */
static size_t put_chunk(struct buffer *to, const struct buffer *chunk, struct span span)
{
    const size_t record = open_record(to, OP_CHUNK);
    put_times(to, span);
    put_uint(to, chunk->size, 8);
    put_uint(to, crc32_z(0, chunk->bytes, chunk->size), 4);
    put_string(to, "zstd");
    const size_t start = open_length(to);
    const size_t bound = ZSTD_compressBound(chunk->size);
    to->failed |= chunk->failed;
    if (reserve(to, bound)) {
        const size_t size = ZSTD_compress(to->bytes + to->size, bound, chunk->bytes, chunk->size, ZSTD_LEVEL);
        to->failed = ZSTD_isError(size);
        to->size += to->failed ? 0 : size;
    }
    close_length(to, start);
    close_length(to, record);
    return to->size - start;
}

static void close_chunk(struct mcap *mcap)
{
    const uint64_t chunk_offset = file_offset(mcap);
    const size_t compressed_size = put_chunk(&mcap->out, &mcap->chunk, mcap->chunk_span);
    const uint64_t places_offset = file_offset(mcap);

    struct buffer *index = &mcap->chunk_indexes;
    const size_t index_record = open_record(index, OP_CHUNK_INDEX);
    put_times(index, mcap->chunk_span);
    put_uint(index, chunk_offset, 8);
    put_uint(index, places_offset - chunk_offset, 8);
    put_uint(index, (uint64_t)mcap->channel_count * (2 + 8), 4);
    for (int channel = 0; channel < mcap->channel_count; channel++) {
        put_channel_id(index, channel);
        put_uint(index, file_offset(mcap), 8);

        const size_t record = open_record(&mcap->out, OP_MESSAGE_INDEX);
        put_channel_id(&mcap->out, channel);
        put_uint(&mcap->out, mcap->chunk_places[channel].size, 4);
        put_buffer(&mcap->out, &mcap->chunk_places[channel]);
        close_length(&mcap->out, record);
        mcap->chunk_places[channel].size = 0;
    }
    put_uint(index, file_offset(mcap) - places_offset, 8);
    put_string(index, "zstd");
    put_uint(index, compressed_size, 8);
    put_uint(index, mcap->chunk.size, 8);
    close_length(index, index_record);

    mcap->chunk_count++;
    mcap->chunk.size = 0;
    mcap->chunk_span = (struct span){0};
    flush(mcap);
}

static void widen(struct span *span, uint64_t t_ns)
{
    if (span->messages++ == 0 || t_ns < span->first_ns)
        span->first_ns = t_ns;
    if (t_ns > span->last_ns)
        span->last_ns = t_ns;
}

static bool outcome(int failure)
{
    if (failure)
        errno = failure;
    return !failure;
}

bool mcap_write(struct mcap *mcap, int channel, int64_t t_ns, const char *json, size_t size)
{
    const uint64_t time = t_ns > 0 ? (uint64_t)t_ns : 0;
    put_uint(&mcap->chunk_places[channel], time, 8);
    put_uint(&mcap->chunk_places[channel], mcap->chunk.size, 8);

    const size_t record = open_record(&mcap->chunk, OP_MESSAGE);
    put_channel_id(&mcap->chunk, channel);
    put_uint(&mcap->chunk, ++mcap->channel_messages[channel], 4);
    put_uint(&mcap->chunk, time, 8); /* logged */
    put_uint(&mcap->chunk, time, 8); /* published */
    put_bytes(&mcap->chunk, json, size);
    close_length(&mcap->chunk, record);

    widen(&mcap->span, time);
    widen(&mcap->chunk_span, time);
    if (mcap->chunk.size >= CHUNK_BYTES || mcap->chunk.failed)
        close_chunk(mcap);
    return outcome(mcap->failure);
}

static void put_statistics(struct buffer *to, const struct mcap *mcap)
{
    const size_t record = open_record(to, OP_STATISTICS);
    put_uint(to, mcap->span.messages, 8);
    put_uint(to, (uint64_t)mcap->channel_count, 2); /* schemas */
    put_uint(to, (uint64_t)mcap->channel_count, 4);
    put_uint(to, 0, 4); /* attachments */
    put_uint(to, 0, 4); /* metadata */
    put_uint(to, mcap->chunk_count, 4);
    put_times(to, mcap->span);
    put_uint(to, (uint64_t)mcap->channel_count * (2 + 8), 4);
    for (int channel = 0; channel < mcap->channel_count; channel++) {
        put_channel_id(to, channel);
        put_uint(to, mcap->channel_messages[channel], 8);
    }
    close_length(to, record);
}

/* out must be empty, since the footer's checksum covers all that is in it. */
static void put_summary(struct mcap *mcap)
{
    struct buffer *to = &mcap->out;
    struct buffer statistics = {0};
    put_statistics(&statistics, mcap);
    const struct buffer *const groups[] = {&mcap->schemas, &mcap->channels, &statistics,
                                           &mcap->chunk_indexes};

    const uint64_t summary_offset = file_offset(mcap);
    for (int i = 0; i < COUNT_OF(groups); i++)
        put_buffer(to, groups[i]);

    const uint64_t offsets_offset = file_offset(mcap);
    uint64_t group_offset = summary_offset;
    for (int i = 0; i < COUNT_OF(groups); i++) {
        if (groups[i]->size == 0)
            continue;
        const size_t record = open_record(to, OP_SUMMARY_OFFSET);
        put_bytes(to, groups[i]->bytes, 1); /* the opcode of the group's records */
        put_uint(to, group_offset, 8);
        put_uint(to, groups[i]->size, 8);
        close_length(to, record);
        group_offset += groups[i]->size;
    }
    free(statistics.bytes);

    put_uint(to, OP_FOOTER, 1);
    put_uint(to, 8 + 8 + 4, 8);
    put_uint(to, summary_offset, 8);
    put_uint(to, offsets_offset, 8);
    put_uint(to, crc32_z(0, to->bytes, to->size), 4);
    put_bytes(to, magic, sizeof magic);
}

bool mcap_end(struct mcap *mcap)
{
    if (mcap->chunk_span.messages > 0)
        close_chunk(mcap);
    const size_t record = open_record(&mcap->out, OP_DATA_END);
    put_uint(&mcap->out, 0, 4); /* no checksum of the whole, as each chunk has its own */
    close_length(&mcap->out, record);
    flush(mcap);
    put_summary(mcap);
    flush(mcap);

    const int failure = mcap->failure;
    for (int channel = 0; channel < mcap->channel_count; channel++)
        free(mcap->chunk_places[channel].bytes);
    free(mcap->out.bytes);
    free(mcap->chunk.bytes);
    free(mcap->schemas.bytes);
    free(mcap->channels.bytes);
    free(mcap->chunk_indexes.bytes);
    free(mcap);
    return outcome(failure);
}
