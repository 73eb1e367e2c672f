#include "storage/map_writer.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>
#include <zstd.h>

#include "storage/safe_file.h"

enum { ZSTD_LEVEL = 9 };

struct map_writer {
    struct safe_file file;
    ZSTD_CCtx *zstd;
    uint64_t tile_bytes, voxel_count;
    int tile_count;
    uint8_t plain[TILE_MAX_BYTES], packed[ZSTD_COMPRESSBOUND(TILE_MAX_BYTES)];
    uint8_t directory[MAP_MAX_TILES][MAP_ENTRY_BYTES]; /* only the pages in use take memory */
};

struct map_writer *map_writer_open(const char *path, struct pillion_error *error)
{
    struct map_writer *writer = calloc(1, sizeof *writer);
    if (writer)
        writer->zstd = ZSTD_createCCtx();
    if (!writer || !writer->zstd) {
        error_set(error, "%s: out of memory", path);
    } else if (safe_file_open(&writer->file, path, error)) {
        fseek(writer->file.stream, MAP_HEADER_BYTES, SEEK_SET);
        return writer;
    }
    map_writer_close(writer);
    return NULL;
}

void map_writer_close(struct map_writer *writer)
{
    if (!writer)
        return;
    safe_file_discard(&writer->file);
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
    const char *path = writer->file.path;
    if (writer->tile_count == MAP_MAX_TILES)
        return error_set(error, "%s: the map would pass the limit of %d tiles", path, MAP_MAX_TILES);
    tile_encode(voxels, count, writer->plain);
    const size_t size = pack_tile(writer, count);
    if (size == 0)
        return error_set(error, "%s: out of memory", path);
    if (fwrite(writer->packed, 1, size, writer->file.stream) != size)
        return error_set(error, "%s: cannot write: %s", path, strerror(errno));
    const struct tile_extent extent = {.size = (uint32_t)size, .crc = crc32_z(0, writer->packed, size)};
    map_entry_encode(tile, &extent, writer->directory[writer->tile_count++]);
    writer->tile_bytes += size;
    writer->voxel_count += (uint64_t)count;
    return true;
}

bool map_writer_finish(struct map_writer *writer, struct map_header *header, struct pillion_error *error)
{
    if (writer->tile_count == 0)
        return error_set(error, "%s: not written, since there is nothing to map", writer->file.path);
    const size_t directory_bytes = (size_t)writer->tile_count * MAP_ENTRY_BYTES;
    header->version = MAP_VERSION;
    header->file_bytes = MAP_HEADER_BYTES + writer->tile_bytes + directory_bytes;
    header->tile_count = (uint32_t)writer->tile_count;
    header->directory_crc = crc32_z(0, (const uint8_t *)writer->directory, directory_bytes);
    header->voxel_count = writer->voxel_count;
    uint8_t bytes[MAP_HEADER_BYTES];
    map_header_encode(header, bytes);
    fwrite(writer->directory, 1, directory_bytes, writer->file.stream);
    if (fseek(writer->file.stream, 0, SEEK_SET) != 0)
        return error_set(error, "%s: cannot write: %s", writer->file.path, strerror(errno));
    fwrite(bytes, 1, sizeof bytes, writer->file.stream);
    return safe_file_commit(&writer->file, error);
}
