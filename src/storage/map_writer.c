#include "storage/map_writer.h"

#include <endian.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>
#include <zstd.h>

enum { ZSTD_LEVEL = 9 };

struct map_writer {
    FILE *stream;
    const char *name;
    ZSTD_CCtx *zstd;
    uint64_t tile_bytes, voxel_count;
    int tile_count, line_points;
    uLong lines_crc;
    uint8_t plain[TILE_MAX_BYTES], packed[ZSTD_COMPRESSBOUND(TILE_MAX_BYTES)];
    uint8_t directory[MAP_MAX_TILES][MAP_ENTRY_BYTES]; /* only the pages in use take memory */
};

struct map_writer *map_writer_open(FILE *stream, const char *name, struct pillion_error *error)
{
    struct map_writer *writer = calloc(1, sizeof *writer);
    if (writer)
        writer->zstd = ZSTD_createCCtx();
    if (!writer || !writer->zstd) {
        map_writer_close(writer);
        error_set(error, "%s: out of memory", name);
        return NULL;
    }
    writer->stream = stream, writer->name = name;
    fseek(stream, MAP_HEADER_BYTES, SEEK_SET);
    return writer;
}

void map_writer_close(struct map_writer *writer)
{
    if (!writer)
        return;
    ZSTD_freeCCtx(writer->zstd);
    free(writer);
}

/* Ending a block after each plane gives every plane a code of its own. Returns 0 on failure. */
static size_t pack_tile(struct map_writer *writer, int count)
{
    ZSTD_outBuffer out = {writer->packed, sizeof writer->packed, 0};
    ZSTD_CCtx_setParameter(writer->zstd, ZSTD_c_compressionLevel, ZSTD_LEVEL);
    ZSTD_CCtx_setPledgedSrcSize(writer->zstd, (size_t)count * TILE_VOXEL_BYTES);
    for (int plane = 0; plane < TILE_VOXEL_BYTES; plane++) {
        ZSTD_inBuffer in = {writer->plain + plane * count, (size_t)count, 0};
        const ZSTD_EndDirective end = plane + 1 < TILE_VOXEL_BYTES ? ZSTD_e_flush : ZSTD_e_end;
        if (ZSTD_compressStream2(writer->zstd, &out, &in, end) != 0)
            return 0;
    }
    return out.pos;
}

bool map_writer_add(struct map_writer *writer, const struct map_tile *tile, const struct tile_voxel *voxels,
                    int count, struct pillion_error *error)
{
    const char *path = writer->name;
    if (writer->tile_count == MAP_MAX_TILES)
        return error_set(error, "%s: the map would pass the limit of %d tiles", path, MAP_MAX_TILES);
    tile_encode(voxels, count, writer->plain);
    const size_t size = pack_tile(writer, count);
    if (size == 0)
        return error_set(error, "%s: out of memory", path);
    if (fwrite(writer->packed, 1, size, writer->stream) != size)
        return error_set(error, "%s: cannot write: %s", path, strerror(errno));
    const struct tile_extent extent = {.size = (uint32_t)size, .crc = crc32_z(0, writer->packed, size)};
    map_entry_encode(tile, &extent, writer->directory[writer->tile_count++]);
    writer->tile_bytes += size;
    writer->voxel_count += (uint64_t)count;
    return true;
}

bool map_writer_add_lines(struct map_writer *writer, const struct line_point *points, int count,
                          struct pillion_error *error)
{
    if (count > MAP_MAX_LINE_POINTS - writer->line_points)
        return error_set(error, "%s: the map would pass the limit of %d km of riding", writer->name,
                         MAP_MAX_LINE_POINTS * LINE_STEP_M / 1000);
    for (int i = 0; i < count; i++) {
        uint8_t bytes[MAP_POINT_BYTES];
        map_point_encode(&points[i], bytes);
        writer->lines_crc = crc32(writer->lines_crc, bytes, sizeof bytes);
        fwrite(bytes, sizeof bytes, 1, writer->stream);
    }
    writer->line_points += count;
    return true;
}

bool map_writer_finish(struct map_writer *writer, struct map_header *header, struct pillion_error *error)
{
    if (writer->tile_count == 0)
        return error_set(error, "%s: not written, since there is nothing to map", writer->name);
    const size_t directory_bytes = (size_t)writer->tile_count * MAP_ENTRY_BYTES;
    header->version = MAP_VERSION;
    header->line_points = (uint32_t)writer->line_points;
    header->file_bytes = MAP_HEADER_BYTES + writer->tile_bytes + map_lines_bytes(header) + directory_bytes;
    header->tile_count = (uint32_t)writer->tile_count;
    header->directory_crc = crc32_z(0, (const uint8_t *)writer->directory, directory_bytes);
    header->voxel_count = writer->voxel_count;
    uint8_t bytes[MAP_HEADER_BYTES];
    map_header_encode(header, bytes);
    const uint32_t lines_crc = htole32((uint32_t)writer->lines_crc);
    fwrite(&lines_crc, sizeof lines_crc, writer->line_points > 0, writer->stream);
    fwrite(writer->directory, 1, directory_bytes, writer->stream);
    if (fseek(writer->stream, 0, SEEK_SET) != 0)
        return error_set(error, "%s: cannot write: %s", writer->name, strerror(errno));
    fwrite(bytes, 1, sizeof bytes, writer->stream);
    return (fflush(writer->stream) == 0 && !ferror(writer->stream)) ||
           error_set(error, "%s: cannot write: %s", writer->name, strerror(errno));
}
