/* The input is read as a map, then again with its checksums mended, and as the bytes of one tile. */
#include <string.h>
#include <zlib.h>

#include "fuzz.h"
#include "map/tile_codec.h"
#include "road/ridden/ridden_road.h"
#include "sensors/bytes.h"
#include "storage/map_reader.h"

enum { LINE_POINTS_AT = 12, TILE_COUNT_AT = 24, DIRECTORY_CRC_AT = 28, FILE_BYTES_AT = 16 };

static void decode_tile(const struct map_tile *tile, struct tile_bytes bytes)
{
    struct tile_decoder decoder;
    struct tile_voxel decoded;
    if (!tile_decode_begin(&decoder, tile, bytes))
        return;
    while (tile_decode_next(&decoder, &decoded)) {
        REQUIRE(tile_of(decoded.at.x) == tile->x && tile_of(decoded.at.y) == tile->y);
        struct voxel voxel = {0};
        voxel_fit(&voxel, &decoded.shape);
        const struct voxel_surface surface = voxel_surface_of(&voxel);
        REQUIRE(voxel_sharpness(&surface) >= 0 && fabsf(surface.mean[2] - decoded.shape.mean[2]) < 1e-3);
    }
}

static void ride_lines(const struct map_lines *lines)
{
    for (int i = 0; i < min_int(lines->count, 8); i++) {
        const struct map_place place = {lines, line_point_position(&lines->points[i]), 0};
        struct road_shape road = {.step_m = 3};
        struct bends bends;
        ridden_road_apply(&place, 20, &road, &bends);
        REQUIRE(isfinite(road.heading_rad[ROAD_STEPS] + road.heading_sigma_rad[ROAD_STEPS]));
    }
}

static void read_map(uint8_t *bytes, size_t size)
{
    struct pillion_error error = {0};
    struct map_reader *reader = map_reader_adopt(fmemopen(bytes, size, "r"), "input", MAP_REPLAY, &error);
    if (!reader) {
        fuzz_require_message(&error);
        return;
    }
    const struct map_index *index = &map_reader_source(reader)->index;
    for (int i = 0; i < index->count; i++) {
        REQUIRE(map_index_find(index, index->tiles[i].x, index->tiles[i].y) == i);
        struct tile_bytes tile;
        if (map_reader_tile(reader, i, &tile))
            decode_tile(&index->tiles[i], tile);
    }
    ride_lines(&map_reader_source(reader)->lines);
    map_reader_close(reader);
}

static void put_crc(uint8_t *at, const uint8_t *bytes, size_t size)
{
    const uint32_t crc = crc32_z(0, bytes, size);
    memcpy(at, &crc, sizeof crc);
}

static void mend_checksums(uint8_t *bytes, size_t size)
{
    const size_t directory_bytes = (size_t)read_le32(bytes + TILE_COUNT_AT) * MAP_ENTRY_BYTES;
    if (directory_bytes <= size - MAP_HEADER_BYTES) {
        uint8_t *directory = bytes + size - directory_bytes;
        size_t offset = MAP_HEADER_BYTES;
        for (uint8_t *entry = directory; entry < bytes + size; entry += MAP_ENTRY_BYTES) {
            struct map_tile tile;
            struct tile_extent extent;
            map_entry_decode(entry, &tile, &extent);
            if (offset + extent.size <= size)
                extent.crc = crc32_z(0, bytes + offset, extent.size);
            map_entry_encode(&tile, &extent, entry);
            offset += extent.size;
        }
        const size_t line_bytes = (size_t)read_le32(bytes + LINE_POINTS_AT) * MAP_POINT_BYTES;
        if (line_bytes > 0 && offset + line_bytes + MAP_CRC_BYTES <= size - directory_bytes)
            put_crc(bytes + offset + line_bytes, bytes + offset, line_bytes);
        put_crc(bytes + DIRECTORY_CRC_AT, directory, directory_bytes);
    }
    memcpy(bytes + FILE_BYTES_AT, &(uint64_t){size}, sizeof(uint64_t));
    put_crc(bytes + MAP_HEADER_BYTES - 4, bytes, MAP_HEADER_BYTES - 4);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    uint8_t *bytes = fuzz_copy(data, size, 0);
    read_map(bytes, size);
    if (size >= MAP_HEADER_BYTES) {
        mend_checksums(bytes, size);
        read_map(bytes, size);
    }
    free(bytes);
    decode_tile(&(struct map_tile){.x = -3, .y = 2}, (struct tile_bytes){data, size});
    return 0;
}
