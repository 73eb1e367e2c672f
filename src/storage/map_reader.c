#include "storage/map_reader.h"

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>
#include <zstd.h>

#include "sensors/bytes.h"

enum { PACKED_MAX_BYTES = ZSTD_COMPRESSBOUND(TILE_MAX_BYTES) };

/* While a slot is asked, the thread owns it; otherwise the core does. A tile waits there compressed, in a
 * quarter of the memory. */
struct slot {
    atomic_bool asked;
    int tile;
    bool sound;
    uint8_t packed[PACKED_MAX_BYTES];
};

struct map_reader {
    struct map_source source;
    struct map_header header;
    FILE *file;
    struct map_tile *tiles;
    struct tile_extent *extents;
    struct line_point *line_points;
    int32_t *points_by_tile;
    ZSTD_DCtx *zstd;
    bool threaded;
    pthread_t thread;
    sem_t work;
    atomic_bool closing;
    uint8_t taken[TILE_MAX_BYTES];
    struct slot slots[MAP_SLOTS];
};

static bool read_at(FILE *file, uint64_t offset, uint8_t *bytes, size_t size)
{
    clearerr(file);
    return fseeko(file, (off_t)offset, SEEK_SET) == 0 && fread(bytes, 1, size, file) == size;
}

static void fill(struct map_reader *reader, struct slot *slot)
{
    const struct tile_extent *extent = &reader->extents[slot->tile];
    slot->sound = read_at(reader->file, extent->offset, slot->packed, extent->size) &&
                  crc32_z(0, slot->packed, extent->size) == extent->crc;
    atomic_store(&slot->asked, false);
}

static void *read_in_background(void *user)
{
    struct map_reader *reader = user;
    while (!atomic_load(&reader->closing)) {
        for (int i = 0; i < MAP_SLOTS; i++)
            if (atomic_load(&reader->slots[i].asked))
                fill(reader, &reader->slots[i]);
        sem_wait(&reader->work);
    }
    return NULL;
}

static void ask(void *user, int slot, int tile)
{
    struct map_reader *reader = user;
    reader->slots[slot].tile = tile;
    atomic_store(&reader->slots[slot].asked, true);
    if (reader->threaded)
        sem_post(&reader->work);
}

static enum tile_outcome take(void *user, int number, struct tile_bytes *out)
{
    struct map_reader *reader = user;
    struct slot *slot = &reader->slots[number];
    if (atomic_load(&slot->asked)) {
        if (reader->threaded)
            return TILE_LATE;
        fill(reader, slot);
    }
    *out = (struct tile_bytes){reader->taken, 0};
    if (!slot->sound)
        return TILE_DAMAGED;
    const size_t size = ZSTD_decompressDCtx(reader->zstd, reader->taken, sizeof reader->taken, slot->packed,
                                            reader->extents[slot->tile].size);
    out->size = ZSTD_isError(size) ? 0 : size;
    return ZSTD_isError(size) ? TILE_DAMAGED : TILE_READY;
}

static bool entry_is_possible(const struct map_reader *reader, int i)
{
    const struct map_tile *tile = &reader->tiles[i];
    return reader->extents[i].size <= PACKED_MAX_BYTES && abs(tile->x) <= MAP_REACH_TILES &&
           abs(tile->y) <= MAP_REACH_TILES &&
           (i == 0 || tile_order(tile[-1].x, tile[-1].y) < tile_order(tile->x, tile->y));
}

static bool read_directory(struct map_reader *reader, const char *name, struct pillion_error *error)
{
    const int count = (int)reader->header.tile_count;
    const uint64_t start = reader->header.file_bytes - (uint64_t)count * MAP_ENTRY_BYTES;
    uint64_t offset = MAP_HEADER_BYTES;
    uint32_t crc = 0;
    bool possible = true;
    if (fseeko(reader->file, (off_t)start, SEEK_SET) != 0)
        return error_set(error, "%s: %s", name, strerror(errno));
    for (int i = 0; i < count; i++) {
        uint8_t bytes[MAP_ENTRY_BYTES];
        if (fread(bytes, sizeof bytes, 1, reader->file) != 1)
            return error_set(error, "%s: the map is damaged: its index cannot be read", name);
        crc = crc32_z(crc, bytes, sizeof bytes);
        map_entry_decode(bytes, &reader->tiles[i], &reader->extents[i]);
        reader->extents[i].offset = offset;
        offset += reader->extents[i].size;
        possible = possible && entry_is_possible(reader, i);
    }
    if (crc != reader->header.directory_crc)
        return error_set(error, "%s: the map is damaged: its index fails its checksum", name);
    if (!possible || offset + map_lines_bytes(&reader->header) != start)
        return error_set(error, "%s: the map is damaged: its index holds impossible values", name);
    return true;
}

static int by_tile_then_newest(const void *a, const void *b, void *user)
{
    const struct line_point *points = user;
    const int32_t first = *(const int32_t *)a, second = *(const int32_t *)b;
    const int64_t ahead = line_point_tile(&points[first]) - line_point_tile(&points[second]);
    return ahead ? (ahead > 0) - (ahead < 0) : second - first;
}

static bool read_lines(struct map_reader *reader, const char *name, struct pillion_error *error)
{
    const int count = (int)reader->header.line_points;
    if (count == 0)
        return true;
    reader->line_points = calloc((size_t)count, sizeof *reader->line_points);
    reader->points_by_tile = calloc((size_t)count, sizeof *reader->points_by_tile);
    if (!reader->line_points || !reader->points_by_tile)
        return error_set(error, "%s: out of memory", name);
    const struct tile_extent *last = &reader->extents[reader->header.tile_count - 1];
    uint8_t bytes[MAP_POINT_BYTES] = {0};
    uLong crc = 0;
    bool whole = fseeko(reader->file, (off_t)(last->offset + last->size), SEEK_SET) == 0;
    for (int i = 0; whole && i < count; i++) {
        whole = fread(bytes, sizeof bytes, 1, reader->file) == 1;
        crc = crc32(crc, bytes, sizeof bytes);
        reader->line_points[i] = map_point_decode(bytes);
        reader->points_by_tile[i] = i;
    }
    if (!whole || fread(bytes, MAP_CRC_BYTES, 1, reader->file) != 1 || read_le32(bytes) != crc)
        return error_set(error, "%s: the map is damaged: its ridden lines fail their checksum", name);
    qsort_r(reader->points_by_tile, (size_t)count, sizeof *reader->points_by_tile, by_tile_then_newest,
            reader->line_points);
    reader->source.lines = (struct map_lines){count, reader->line_points, reader->points_by_tile};
    return true;
}

static bool read_index(struct map_reader *reader, const char *name, struct pillion_error *error)
{
    uint8_t bytes[MAP_HEADER_BYTES] = {0};
    const off_t size = fseeko(reader->file, 0, SEEK_END) == 0 ? ftello(reader->file) : -1;
    if (size < 0 || !read_at(reader->file, 0, bytes, size < MAP_HEADER_BYTES ? (size_t)size : sizeof bytes))
        return error_set(error, "%s: cannot read the map: %s", name, strerror(errno));
    struct map_header *header = &reader->header;
    if (!map_header_decode(bytes, (uint64_t)size, name, header, error))
        return false;

    reader->tiles = calloc(header->tile_count, sizeof *reader->tiles);
    reader->extents = calloc(header->tile_count, sizeof *reader->extents);
    reader->zstd = ZSTD_createDCtx();
    if (!reader->tiles || !reader->extents || !reader->zstd)
        return error_set(error, "%s: out of memory", name);
    reader->source = (struct map_source){
        .index = {header->origin, (int)header->tile_count, reader->tiles},
        .ask = ask,
        .take = take,
        .user = reader,
    };
    return read_directory(reader, name, error) && read_lines(reader, name, error);
}

/* The thread takes no signals: they are for the poll loop. */
static bool start_thread(struct map_reader *reader, const char *name, struct pillion_error *error)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const int failure = pthread_create(&reader->thread, NULL, read_in_background, reader);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    reader->threaded = failure == 0;
    return reader->threaded || error_set(error, "%s: no thread to read the map: %s", name, strerror(failure));
}

struct map_reader *map_reader_adopt(FILE *file, const char *name, enum map_pace pace,
                                    struct pillion_error *error)
{
    struct map_reader *reader = calloc(1, sizeof *reader);
    if (!reader) {
        fclose(file);
        error_set(error, "%s: out of memory", name);
        return NULL;
    }
    reader->file = file;
    sem_init(&reader->work, 0, 0);
    if (read_index(reader, name, error) && (pace == MAP_REPLAY || start_thread(reader, name, error)))
        return reader;
    map_reader_close(reader);
    return NULL;
}

/* Opening a pipe could wait for ever, and tiles are read in any order. */
static bool is_other_than_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && !S_ISREG(status.st_mode);
}

struct map_reader *map_reader_open(const char *path, enum map_pace pace, struct pillion_error *error)
{
    if (is_other_than_file(path)) {
        error_set(error, "%s: not a pillion map, nor an ordinary file", path);
        return NULL;
    }
    FILE *file = fopen(path, "rbe");
    if (!file) {
        error_set(error, "%s: cannot open the map: %s", path, strerror(errno));
        return NULL;
    }
    return map_reader_adopt(file, path, pace, error);
}

void map_reader_close(struct map_reader *reader)
{
    if (!reader)
        return;
    if (reader->threaded) {
        atomic_store(&reader->closing, true);
        sem_post(&reader->work);
        pthread_join(reader->thread, NULL);
    }
    sem_destroy(&reader->work);
    ZSTD_freeDCtx(reader->zstd);
    fclose(reader->file);
    free(reader->tiles);
    free(reader->extents);
    free(reader->line_points);
    free(reader->points_by_tile);
    free(reader);
}

const struct map_source *map_reader_source(const struct map_reader *reader)
{
    return reader ? &reader->source : NULL;
}

const struct map_header *map_reader_header(const struct map_reader *reader)
{
    return &reader->header;
}

bool map_reader_copy(struct map_reader *reader, FILE *to)
{
    const uint64_t total = reader->header.file_bytes;
    for (uint64_t done = 0; done < total; done += sizeof reader->taken) {
        const size_t size = total - done < sizeof reader->taken ? total - done : sizeof reader->taken;
        if (!read_at(reader->file, done, reader->taken, size) || fwrite(reader->taken, 1, size, to) != size)
            return false;
    }
    return true;
}

bool map_reader_tile(struct map_reader *reader, int tile, struct tile_bytes *out)
{
    ask(reader, 0, tile);
    return take(reader, 0, out) == TILE_READY;
}

bool map_file_recognised(const char *path)
{
    FILE *file = is_other_than_file(path) ? NULL : fopen(path, "rbe");
    if (!file)
        return false;
    uint8_t bytes[MAP_MAGIC_BYTES];
    const bool matches = read_at(file, 0, bytes, sizeof bytes) && map_magic_matches(bytes);
    fclose(file);
    return matches;
}

bool map_describe(const char *path, struct map_description *out, struct pillion_error *error)
{
    struct map_reader *reader = map_reader_open(path, MAP_REPLAY, error);
    if (!reader)
        return false;
    *out = (struct map_description){
        .header = reader->header,
        .index_bytes = reader->header.tile_count * (sizeof(struct map_tile) + sizeof(struct tile_extent)) +
                       reader->header.line_points * (sizeof(struct line_point) + sizeof(int32_t)),
    };
    struct tile_bytes bytes;
    for (int i = 0; i < reader->source.index.count; i++)
        out->damaged_tiles += !map_reader_tile(reader, i, &bytes);
    map_reader_close(reader);
    return true;
}
