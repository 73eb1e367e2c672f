/* records.h: what ROS 1's files and MCAP share: a run of records, of which some are chunks that hold more. */
#pragma once

#include "tools/pillion/formats/bag/container.h"

struct records {
    struct bag_file *file;
    struct byte_source *chunk; /* NULL between chunks */
    uint64_t chunk_size;       /* once unpacked */
    uint64_t start;            /* in the file, of the latest record outside a chunk */
    uint64_t unread;           /* of the latest record */
    uint64_t after_chunk;      /* bytes of the chunk's own record that follow its content */
    bool short_read;
};

enum record_outcome {
    RECORD_PASSED,
    RECORD_MESSAGE,
    RECORD_LAST,   /* the file's data ends here, as it should */
    RECORD_BROKEN, /* cut short, or nonsense */
    RECORD_FAILED, /* with an error */
};

/* A zeroed reader that begins with its struct records, placed after the file's magic. NULL on failure. */
void *records_open(size_t reader_size, struct bag_file *file, size_t magic_size, struct pillion_error *error);

/* Reads records with read_one until there is a message, of *size bytes. read_one begins with records_begin.
 */
enum read_result records_next(struct records *records,
                              enum record_outcome (*read_one)(struct records *records,
                                                              struct bag_message *message,
                                                              struct pillion_error *error),
                              struct bag_message *message, uint64_t *size, struct pillion_error *error);

/* Reads the bytes that open a record. Gives RECORD_PASSED, or RECORD_LAST if there is no byte left. */
enum record_outcome records_begin(struct records *records, void *bytes, size_t size);
/* States how many more bytes the record has. Fails past the limit. */
bool records_expect(struct records *records, uint64_t size, struct pillion_error *error);
/* Takes some of those. Returns whether they were there. */
bool records_take(struct records *records, void *bytes, size_t size);

/* The next packed_size bytes of the record are a chunk. Both sizes may be SOURCE_UNBOUNDED. */
enum record_outcome records_enter(struct records *records, struct text packing, uint64_t packed_size,
                                  uint64_t size, struct pillion_error *error);

/* These two are a container's read and close, for a reader that begins with its struct records. */
bool records_read(void *reader, uint8_t *bytes, size_t size);
void records_close(void *reader);
