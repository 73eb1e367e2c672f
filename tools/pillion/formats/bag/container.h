/* container.h: what bag.c asks of the reader of each kind of file, and what it gives them. */
#pragma once

#include "tools/pillion/formats/bag/bag.h"
#include "tools/pillion/formats/bag/byte_source.h"

enum { CONTAINER_MAGIC_SIZE = 16, CONTAINER_MAX_CHANNELS = 1 << 16 };

/* Bytes that need not end in a zero. */
struct text {
    const char *chars;
    size_t size;
};

/* One file of a bag. */
struct bag_file {
    struct bag *bag;
    const char *path;
    struct byte_source *source; /* at the file's start, and unpacked if the whole file is packed */
    bool packed;
    const struct bag_topic *channels[CONTAINER_MAX_CHANNELS]; /* by the file's own numbers; NULL if unknown */
};

struct container {
    const char *name, *magic;
    /* Returns the reader's state, or NULL on failure. */
    void *(*open)(struct bag_file *file, struct pillion_error *error);
    /* Also gives the size of the message's content. */
    enum read_result (*next)(void *reader, struct bag_message *message, uint64_t *size,
                             struct pillion_error *error);
    /* The start of that content. Returns whether it was there. */
    bool (*read)(void *reader, uint8_t *bytes, size_t size);
    void (*close)(void *reader);
    /* These two may be NULL. The first moves a new reader on to the index, and returns whether there is one.
     */
    bool (*seek_index)(void *reader, int fd, uint64_t file_size);
    void (*rewind)(void *reader);
};

extern const struct container ros1_container, mcap_container, sqlite_container;

/* Says which topic one of the file's channels carries. Fails past the limits. */
bool bag_file_declare(struct bag_file *file, uint64_t channel, struct text name, struct text type,
                      enum bag_encoding encoding, struct pillion_error *error);
