/* mcap.h: writes an MCAP file (mcap.dev) of JSON messages, in zstd chunks with checksums and a full index.
 * It never seeks, so the file may be a pipe. Memory grows only by the index, about 110 bytes per 4 MB chunk.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

enum { MCAP_MAX_CHANNELS = 8 };

struct mcap;

/* Borrows file. Returns NULL when out of memory. */
struct mcap *mcap_begin(FILE *file);

/* Channels are numbered from 0 in the order of adding, up to MCAP_MAX_CHANNELS, and come before any message.
 */
void mcap_add_channel(struct mcap *mcap, const char *topic, const char *schema_name, const char *json_schema);

/* Returns false, with errno set, once anything has failed. */
bool mcap_write(struct mcap *mcap, int channel, int64_t t_ns, const char *json, size_t size);

/* Writes the index and the footer, and frees mcap. Returns as mcap_write does. */
bool mcap_end(struct mcap *mcap);
