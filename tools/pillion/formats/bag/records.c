#include "tools/pillion/formats/bag/records.h"

#include <inttypes.h>
#include <stdlib.h>

static struct byte_source *source_of(const struct records *r)
{
    return r->chunk ? r->chunk : r->file->source;
}

enum record_outcome records_begin(struct records *records, void *bytes, size_t size)
{
    struct records *r = records;
    if (r->short_read || !source_skip(source_of(r), r->unread))
        return RECORD_BROKEN;
    r->unread = 0;
    if (!r->chunk)
        r->start = source_position(r->file->source);
    else if (source_position(r->chunk) >= r->chunk_size)
        return RECORD_LAST;
    const size_t count = source_read(source_of(r), bytes, size);
    if (count == size)
        return RECORD_PASSED;
    return count == 0 && !r->chunk && !source_damage(r->file->source) ? RECORD_LAST : RECORD_BROKEN;
}

static bool within_limit(const struct records *r, uint64_t size, struct pillion_error *error)
{
    return size <= BAG_MAX_RECORD_BYTES ||
           error_set(error, "%s: at byte %" PRIu64 ": a record of %" PRIu64 " bytes is past the limit of %d",
                     r->file->path, r->start, size, BAG_MAX_RECORD_BYTES);
}

bool records_expect(struct records *records, uint64_t size, struct pillion_error *error)
{
    records->unread = size;
    return within_limit(records, size, error);
}

bool records_take(struct records *records, void *bytes, size_t size)
{
    if (size > records->unread)
        return false;
    records->unread -= size;
    records->short_read |= source_read(source_of(records), bytes, size) < size;
    return !records->short_read;
}

enum record_outcome records_enter(struct records *records, struct text packing, uint64_t packed_size,
                                  uint64_t size, struct pillion_error *error)
{
    struct records *r = records;
    const bool bounded = packed_size != SOURCE_UNBOUNDED;
    if (r->chunk || (bounded && packed_size > r->unread))
        return RECORD_BROKEN;
    if (bounded && !within_limit(r, size, error))
        return RECORD_FAILED;
    const enum packing kind = packing_named(packing.chars, packing.size);
    if (kind == PACKING_UNKNOWN) {
        error_set(error, "%s: at byte %" PRIu64 ": a chunk is compressed with none of lz4, bz2 and zstd",
                  r->file->path, r->start);
        return RECORD_FAILED;
    }
    if (!(r->chunk = source_within(r->file->source, kind, packed_size))) {
        error_set(error, "out of memory");
        return RECORD_FAILED;
    }
    r->chunk_size = bounded ? size : BAG_MAX_RECORD_BYTES;
    r->after_chunk = bounded ? r->unread - packed_size : 0;
    r->unread = 0;
    return RECORD_PASSED;
}

/* Returns whether the file goes on after the chunk. */
static bool leave_chunk(struct records *r, bool broken)
{
    const char *damage = source_damage(r->chunk);
    const bool whole = source_leave(r->chunk);
    if (whole && broken)
        bag_warn(r->file->bag, "the rest of the chunk at byte %" PRIu64 " is skipped: %s", r->start,
                 damage ? damage : "its records make no sense");
    source_close(r->chunk);
    r->chunk = NULL;
    r->unread = r->after_chunk;
    r->short_read = false;
    return whole;
}

void *records_open(size_t reader_size, struct bag_file *file, size_t magic_size, struct pillion_error *error)
{
    struct records *records = calloc(1, reader_size);
    if (records)
        *records = (struct records){.file = file, .unread = magic_size};
    else
        error_set(error, "out of memory");
    return records;
}

enum read_result records_next(struct records *records,
                              enum record_outcome (*read_one)(struct records *records,
                                                              struct bag_message *message,
                                                              struct pillion_error *error),
                              struct bag_message *message, uint64_t *size, struct pillion_error *error)
{
    for (;;) {
        const enum record_outcome outcome = read_one(records, message, error);
        *size = records->unread;
        if (outcome == RECORD_MESSAGE || outcome == RECORD_FAILED)
            return outcome == RECORD_MESSAGE ? READ_OK : READ_FAILED;
        if (outcome == RECORD_LAST && !records->chunk)
            return READ_END;
        if (outcome == RECORD_PASSED || (records->chunk && leave_chunk(records, outcome == RECORD_BROKEN)))
            continue;
        const char *damage = source_damage(records->file->source);
        bag_warn(records->file->bag, "read as far as the record at byte %" PRIu64 ": %s", records->start,
                 damage ? damage : "it is cut short or damaged, as after a power cut");
        return READ_END;
    }
}

bool records_read(void *reader, uint8_t *bytes, size_t size)
{
    return records_take(reader, bytes, size);
}

void records_close(void *reader)
{
    source_close(((struct records *)reader)->chunk);
    free(reader);
}
