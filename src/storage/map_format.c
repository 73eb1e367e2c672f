#include "storage/map_format.h"

#include <inttypes.h>
#include <string.h>
#include <zlib.h>

/* As in PNG, the odd bytes show up a transfer that strips the high bit or changes line ends. */
static const uint8_t magic[MAP_MAGIC_BYTES] = {0x89, 'P', 'M', 'A', 'P', '\r', '\n', 0x1a};

enum { CHECKED_BYTES = MAP_HEADER_BYTES - 4 };

static void put(uint8_t **at, uint64_t value, int size)
{
    for (int i = 0; i < size; i++)
        *(*at)++ = (uint8_t)(value >> 8 * i);
}

static uint64_t get(const uint8_t **at, int size)
{
    uint64_t value = 0;
    for (int i = 0; i < size; i++)
        value |= (uint64_t)(*at)[i] << 8 * i;
    *at += size;
    return value;
}

static void put_real(uint8_t **at, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    put(at, bits, 8);
}

static double get_real(const uint8_t **at)
{
    const uint64_t bits = get(at, 8);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

bool map_magic_matches(const uint8_t bytes[MAP_MAGIC_BYTES])
{
    return memcmp(bytes, magic, sizeof magic) == 0;
}

void map_header_encode(const struct map_header *header, uint8_t bytes[MAP_HEADER_BYTES])
{
    memcpy(bytes, magic, sizeof magic);
    uint8_t *at = bytes + sizeof magic;
    put(&at, header->version, 4);
    put(&at, header->line_points, 4);
    put(&at, header->file_bytes, 8);
    put(&at, header->tile_count, 4);
    put(&at, header->directory_crc, 4);
    put_real(&at, header->origin.x);
    put_real(&at, header->origin.y);
    put_real(&at, header->origin.z);
    put_real(&at, header->length_m);
    put(&at, header->voxel_count, 8);
    put(&at, header->loops_closed, 4);
    put(&at, crc32_z(0, bytes, CHECKED_BYTES), 4);
}

/* Returns whether the checksum holds. */
static bool read_fields(const uint8_t bytes[MAP_HEADER_BYTES], struct map_header *header)
{
    const uint8_t *at = bytes + sizeof magic;
    header->version = (uint32_t)get(&at, 4);
    const uint32_t line_points = (uint32_t)get(&at, 4);
    header->line_points = header->version >= 2 ? line_points : 0;
    header->file_bytes = get(&at, 8);
    header->tile_count = (uint32_t)get(&at, 4);
    header->directory_crc = (uint32_t)get(&at, 4);
    header->origin.x = get_real(&at);
    header->origin.y = get_real(&at);
    header->origin.z = get_real(&at);
    header->length_m = get_real(&at);
    header->voxel_count = get(&at, 8);
    header->loops_closed = (uint32_t)get(&at, 4);
    return get(&at, 4) == crc32_z(0, bytes, CHECKED_BYTES);
}

static bool is_possible(const struct map_header *header)
{
    const double most_m = 1e9;
    return header->version > 0 && header->tile_count > 0 && header->line_points <= MAP_MAX_LINE_POINTS &&
           header->file_bytes >=
               MAP_HEADER_BYTES + map_lines_bytes(header) + (uint64_t)header->tile_count * MAP_ENTRY_BYTES &&
           vec3_norm(header->origin) < most_m && header->length_m >= 0 && header->length_m < most_m;
}

bool map_header_decode(const uint8_t bytes[MAP_HEADER_BYTES], uint64_t file_bytes, const char *name,
                       struct map_header *header, struct pillion_error *error)
{
    if (memcmp(bytes, magic, file_bytes < sizeof magic ? file_bytes : sizeof magic) != 0)
        return error_set(error, "%s: not a pillion map; `pillion map` makes one from a ride or a PCD cloud",
                         name);
    if (file_bytes < MAP_HEADER_BYTES)
        return error_set(error, "%s: the map is cut short: it ends at byte %" PRIu64 ", inside its header",
                         name, file_bytes);
    /* Every version keeps the checksum here, so damage to the version number is not taken for a new one. */
    if (!read_fields(bytes, header))
        return error_set(error, "%s: the map is damaged: its header fails its checksum", name);
    if (header->version > MAP_VERSION)
        return error_set(error,
                         "%s: the map is newer than this pillion: it has format version %" PRIu32
                         ", and this release reads up to %d",
                         name, header->version, MAP_VERSION);
    if (!is_possible(header))
        return error_set(error, "%s: the map is damaged: its header holds impossible values", name);
    if (header->tile_count > MAP_MAX_TILES)
        return error_set(error, "%s: the map has %" PRIu32 " tiles, and the limit is %d", name,
                         header->tile_count, MAP_MAX_TILES);
    if (file_bytes < header->file_bytes)
        return error_set(error, "%s: the map is cut short: it has %" PRIu64 " of its %" PRIu64 " bytes", name,
                         file_bytes, header->file_bytes);
    return true;
}

void map_entry_encode(const struct map_tile *tile, const struct tile_extent *extent,
                      uint8_t bytes[MAP_ENTRY_BYTES])
{
    uint8_t *at = bytes;
    put(&at, (uint16_t)tile->x, 2);
    put(&at, (uint16_t)tile->y, 2);
    for (int strip = 0; strip < TILE_STRIPS; strip++)
        put(&at, tile->ways[strip], 1);
    put(&at, extent->size, 4);
    put(&at, extent->crc, 4);
    for (int row = 0; row < TILE_M; row++)
        put(&at, tile->outline[row], 4);
}

void map_entry_decode(const uint8_t bytes[MAP_ENTRY_BYTES], struct map_tile *tile, struct tile_extent *extent)
{
    const uint8_t *at = bytes;
    tile->x = (int16_t)get(&at, 2);
    tile->y = (int16_t)get(&at, 2);
    for (int strip = 0; strip < TILE_STRIPS; strip++)
        tile->ways[strip] = (uint8_t)get(&at, 1);
    extent->size = (uint32_t)get(&at, 4);
    extent->crc = (uint32_t)get(&at, 4);
    for (int row = 0; row < TILE_M; row++)
        tile->outline[row] = (uint32_t)get(&at, 4);
}

void map_point_encode(const struct line_point *point, uint8_t bytes[MAP_POINT_BYTES])
{
    uint8_t *at = bytes;
    put(&at, (uint32_t)point->x_mm, 4);
    put(&at, (uint32_t)point->y_mm, 4);
    put(&at, (uint32_t)point->z_mm, 4);
    put(&at, point->first, 1);
}

struct line_point map_point_decode(const uint8_t bytes[MAP_POINT_BYTES])
{
    const uint8_t *at = bytes;
    struct line_point point;
    point.x_mm = (int32_t)get(&at, 4);
    point.y_mm = (int32_t)get(&at, 4);
    point.z_mm = (int32_t)get(&at, 4);
    point.first = get(&at, 1) & 1;
    return point;
}
