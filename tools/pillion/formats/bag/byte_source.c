#include "tools/pillion/formats/bag/byte_source.h"

#include <bzlib.h>
#include <errno.h>
#include <lz4frame.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <zstd.h>

#include "base/units.h"

enum { BUFFER_SIZE = 1 << 16 };

struct byte_source {
    FILE *file; /* or else */
    struct byte_source *from;
    uint64_t left; /* of the file, or of what may be taken from the other source */
    uint64_t position;
    const char *damage;

    enum packing packing;
    bool ended; /* bzip2's stream has */
    LZ4F_dctx *lz4;
    ZSTD_DCtx *zstd;
    bz_stream bz2;
    size_t at, filled;
    uint8_t packed[];
};

enum packing packing_named(const char *name, size_t size)
{
    static const char *const names[] = {"none", "lz4", "bz2", "zstd"};
    for (int i = 0; i < COUNT_OF(names); i++)
        if (size == strlen(names[i]) && memcmp(name, names[i], size) == 0)
            return (enum packing)i;
    return size == 0 ? PACKING_NONE : PACKING_UNKNOWN;
}

bool packing_is_zstd(const uint8_t *bytes, size_t size)
{
    return size >= 4 && memcmp(bytes, "\x28\xB5\x2F\xFD", 4) == 0;
}

struct byte_source *source_of_file(FILE *file)
{
    struct byte_source *source = calloc(1, sizeof *source);
    struct stat status;
    if (!source || fstat(fileno(file), &status) != 0) {
        free(source);
        fclose(file);
        return NULL;
    }
    source->file = file;
    source->left = (uint64_t)status.st_size;
    return source;
}

struct byte_source *source_within(struct byte_source *from, enum packing packing, uint64_t packed_size)
{
    struct byte_source *source = calloc(1, sizeof *source + (packing == PACKING_NONE ? 0 : BUFFER_SIZE));
    if (!source)
        return NULL;
    source->from = from;
    source->left = packed_size;
    source->packing = packing;
    bool ready = packing == PACKING_NONE;
    if (packing == PACKING_LZ4)
        ready = !LZ4F_isError(LZ4F_createDecompressionContext(&source->lz4, LZ4F_VERSION));
    else if (packing == PACKING_BZ2)
        ready = BZ2_bzDecompressInit(&source->bz2, 0, 0) == BZ_OK;
    else if (packing == PACKING_ZSTD)
        ready = (source->zstd = ZSTD_createDCtx()) != NULL;
    if (ready)
        return source;
    free(source);
    return NULL;
}

void source_close(struct byte_source *source)
{
    if (!source)
        return;
    if (source->file)
        fclose(source->file);
    if (source->packing == PACKING_BZ2)
        BZ2_bzDecompressEnd(&source->bz2);
    LZ4F_freeDecompressionContext(source->lz4);
    ZSTD_freeDCtx(source->zstd);
    free(source);
}

static size_t read_stored(struct byte_source *s, void *bytes, size_t size)
{
    size = size < s->left ? size : (size_t)s->left;
    const size_t count = s->file ? fread(bytes, 1, size, s->file) : source_read(s->from, bytes, size);
    if (count < size && !s->damage)
        s->damage = !s->file ? s->from->damage : ferror(s->file) ? strerror(errno) : NULL;
    s->left -= count;
    return count;
}

/* One call of the decompressor. On return the two sizes are what it took and what it gave. */
static void unpack_some(struct byte_source *s, size_t *taken, uint8_t *bytes, size_t *given)
{
    uint8_t *packed = s->packed + s->at;
    if (s->packing == PACKING_LZ4) {
        if (LZ4F_isError(LZ4F_decompress(s->lz4, bytes, given, packed, taken, NULL)))
            s->damage = "its lz4 data is damaged";
    } else if (s->packing == PACKING_ZSTD) {
        ZSTD_inBuffer in = {packed, *taken, 0};
        ZSTD_outBuffer out = {bytes, *given, 0};
        if (ZSTD_isError(ZSTD_decompressStream(s->zstd, &out, &in)))
            s->damage = "its zstd data is damaged";
        *taken = in.pos;
        *given = out.pos;
    } else {
        s->bz2.next_in = (char *)packed;
        s->bz2.avail_in = (unsigned)*taken;
        s->bz2.next_out = (char *)bytes;
        s->bz2.avail_out = (unsigned)*given;
        const int result = BZ2_bzDecompress(&s->bz2);
        s->ended = result == BZ_STREAM_END;
        if (result < 0)
            s->damage = "its bz2 data is damaged";
        *taken -= s->bz2.avail_in;
        *given -= s->bz2.avail_out;
    }
}

static size_t read_packed(struct byte_source *s, uint8_t *bytes, size_t size)
{
    size_t count = 0;
    while (count < size && !s->damage && !s->ended) {
        if (s->at == s->filled) {
            s->filled = read_stored(s, s->packed, BUFFER_SIZE);
            s->at = 0;
        }
        size_t taken = s->filled - s->at, given = size - count;
        unpack_some(s, &taken, bytes + count, &given);
        if (s->damage || (taken == 0 && given == 0))
            break;
        s->at += taken;
        count += given;
    }
    return count;
}

size_t source_read(struct byte_source *source, void *bytes, size_t size)
{
    const size_t count =
        source->packing == PACKING_NONE ? read_stored(source, bytes, size) : read_packed(source, bytes, size);
    source->position += count;
    return count;
}

static bool skip_stored(struct byte_source *s, uint64_t size)
{
    const uint64_t count = size < s->left ? size : s->left;
    s->left -= count;
    const bool moved = s->file ? fseeko(s->file, (off_t)count, SEEK_CUR) == 0 : source_skip(s->from, count);
    return moved && count == size;
}

bool source_skip(struct byte_source *source, uint64_t size)
{
    if (size == 0)
        return true;
    if (source->packing == PACKING_NONE) {
        source->position += size < source->left ? size : source->left;
        return skip_stored(source, size);
    }
    for (uint8_t scrap[BUFFER_SIZE]; size > 0;) {
        const size_t wanted = size < sizeof scrap ? (size_t)size : sizeof scrap;
        if (source_read(source, scrap, wanted) < wanted)
            return false;
        size -= wanted;
    }
    return true;
}

bool source_leave(struct byte_source *source)
{
    return skip_stored(source, source->left);
}

uint64_t source_position(const struct byte_source *source)
{
    return source->position;
}

const char *source_damage(const struct byte_source *source)
{
    return source->damage;
}
