/* byte_source.h: bytes read in order, from a file or through a decompressor, in constant memory. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

struct byte_source;

enum packing { PACKING_NONE, PACKING_LZ4, PACKING_BZ2, PACKING_ZSTD, PACKING_UNKNOWN };

#define SOURCE_UNBOUNDED UINT64_MAX

/* By the names that bags use; "none" and "" are PACKING_NONE. */
enum packing packing_named(const char *name, size_t size);
bool packing_is_zstd(const uint8_t *bytes, size_t size);

/* Each returns NULL when out of memory. The first takes the file over, even then; the second borrows from,
 * and reads at most packed_size bytes of it. */
struct byte_source *source_of_file(FILE *file);
struct byte_source *source_within(struct byte_source *from, enum packing packing, uint64_t packed_size);
void source_close(struct byte_source *source);

/* Returns how many bytes there were. It is short only at the end, or at damage. */
size_t source_read(struct byte_source *source, void *bytes, size_t size);
/* Returns whether there were that many. */
bool source_skip(struct byte_source *source, uint64_t size);
/* Moves the source that this one lies within to the end of the packed bytes. Returns whether all were there.
 */
bool source_leave(struct byte_source *source);

/* How many bytes have been read or skipped. */
uint64_t source_position(const struct byte_source *source);
/* Why a read was short, if the cause was not the end of the bytes; else NULL. */
const char *source_damage(const struct byte_source *source);
