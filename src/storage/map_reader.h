/* map_reader.h: opens a map file and serves its tiles to the core. */
#pragma once

#include <stdio.h>

#include "map/source.h"
#include "storage/map_format.h"

struct map_reader;

enum map_pace {
    MAP_REPLAY, /* the core waits for each tile; no thread */
    MAP_LIVE,   /* a thread reads the tiles, and the core never waits */
};

/* Reads and checks the header and the index. Returns NULL for a file that is missing, not a map, cut, damaged
 * or from a newer release, and error says which. */
struct map_reader *map_reader_open(const char *path, enum map_pace pace, struct pillion_error *error);
/* The same for a seekable stream, which the reader closes, on failure too. name is for messages. */
struct map_reader *map_reader_adopt(FILE *file, const char *name, enum map_pace pace,
                                    struct pillion_error *error);
void map_reader_close(struct map_reader *reader);

/* For core_create; lasts until the reader is closed. NULL for a NULL reader. */
const struct map_source *map_reader_source(const struct map_reader *reader);

const struct map_header *map_reader_header(const struct map_reader *reader);

/* Writes the whole file to a stream. For a MAP_REPLAY reader. On failure errno says why. */
bool map_reader_copy(struct map_reader *reader, FILE *to);

/* Reads one tile now. For a MAP_REPLAY reader that no core is using; out lasts until the next call. Returns
 * false for a damaged tile. */
bool map_reader_tile(struct map_reader *reader, int tile, struct tile_bytes *out);

struct map_description {
    struct map_header header;
    uint64_t index_bytes; /* the memory that grows with the map */
    int damaged_tiles;
};

/* Whether the file begins as a map does, of any version. */
bool map_file_recognised(const char *path);

/* Reads every tile. Fails as map_reader_open does; damaged tiles are only counted. */
bool map_describe(const char *path, struct map_description *out, struct pillion_error *error);
