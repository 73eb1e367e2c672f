/* map_format.h: the header, the ridden lines and the directory of a map file, to and from bytes.
 * docs/map-format.md gives the layout, which later releases must go on reading. */
#pragma once

#include <stddef.h>

#include "base/error.h"
#include "map/lines.h"

enum {
    MAP_VERSION = 2,
    MAP_MAGIC_BYTES = 8,
    MAP_HEADER_BYTES = 80,
    MAP_ENTRY_BYTES = 144,
    MAP_POINT_BYTES = 13,
    MAP_CRC_BYTES = 4
};

struct map_header {
    uint32_t version, line_points;
    uint64_t file_bytes;
    uint32_t tile_count, directory_crc;
    struct vec3 origin;
    double length_m; /* of the rides; 0 for a map made from a cloud */
    uint64_t voxel_count;
    uint32_t loops_closed;
};

/* Where a tile's compressed bytes are. Tiles follow the header with no gaps, so offsets are not stored. */
struct tile_extent {
    uint64_t offset;
    uint32_t size, crc;
};

bool map_magic_matches(const uint8_t bytes[MAP_MAGIC_BYTES]);

void map_header_encode(const struct map_header *header, uint8_t bytes[MAP_HEADER_BYTES]);

/* bytes is the start of a file of file_bytes, padded with zeros if that is shorter than a header. */
bool map_header_decode(const uint8_t bytes[MAP_HEADER_BYTES], uint64_t file_bytes, const char *name,
                       struct map_header *header, struct pillion_error *error);

void map_entry_encode(const struct map_tile *tile, const struct tile_extent *extent,
                      uint8_t bytes[MAP_ENTRY_BYTES]);
void map_entry_decode(const uint8_t bytes[MAP_ENTRY_BYTES], struct map_tile *tile,
                      struct tile_extent *extent);

void map_point_encode(const struct line_point *point, uint8_t bytes[MAP_POINT_BYTES]);
struct line_point map_point_decode(const uint8_t bytes[MAP_POINT_BYTES]);

/* The ridden lines and their checksum, which lie between the tiles and the directory. */
static inline uint64_t map_lines_bytes(const struct map_header *header)
{
    return header->line_points ? (uint64_t)header->line_points * MAP_POINT_BYTES + MAP_CRC_BYTES : 0;
}
