#include "tools/pillion/map/tile_sorter.h"

#include <stdlib.h>

#include "tools/pillion/map/list.h"
#include "tools/pillion/map/spill.h"

enum { BUFFER_CELLS = 1 << 17, LAYER_M = 64, BIAS = 1 << 15, KEY_BITS = 48, REACH_Z_M = 30000 };

/* A key is a tile's y and x, then a layer of height, in 16 bits each. */
struct keyed_cell {
    uint64_t key;
    struct packed_cell cell;
};

/* Cells with one key, together on the disk. */
struct chunk {
    uint64_t key;
    int64_t offset;
    int count;
};

struct tile_sorter {
    struct spill *spill;
    struct list chunks;
    int next_chunk, buffered;
    struct keyed_cell buffer[2][BUFFER_CELLS];
    struct packed_cell packed[BUFFER_CELLS];
};

struct tile_sorter *tile_sorter_open(const char *beside, struct pillion_error *error)
{
    struct tile_sorter *sorter = calloc(1, sizeof *sorter);
    if (!sorter) {
        out_of_memory(error);
        return NULL;
    }
    sorter->spill = spill_open(beside, error);
    if (sorter->spill)
        return sorter;
    free(sorter);
    return NULL;
}

void tile_sorter_close(struct tile_sorter *sorter)
{
    if (!sorter)
        return;
    spill_close(sorter->spill);
    free(sorter->chunks.items);
    free(sorter);
}

static struct vec3 origin_of(uint64_t key)
{
    return (struct vec3){((int)(key >> 16 & 0xffff) - BIAS) * TILE_M, ((int)(key >> 32) - BIAS) * TILE_M,
                         ((int)(key & 0xffff) - BIAS) * LAYER_M};
}

/* A radix sort, which passes over the bytes in which all keys agree. */
static const struct keyed_cell *sort_buffer(struct tile_sorter *sorter)
{
    struct keyed_cell *from = sorter->buffer[0], *to = sorter->buffer[1];
    uint64_t differing = 0;
    for (int i = 0; i < sorter->buffered; i++)
        differing |= from[i].key ^ from[0].key;
    for (int shift = 0; shift < KEY_BITS; shift += 8) {
        if (!(differing >> shift & 0xff))
            continue;
        int starts[257] = {0};
        for (int i = 0; i < sorter->buffered; i++)
            starts[(from[i].key >> shift & 0xff) + 1]++;
        for (int digit = 1; digit < 256; digit++)
            starts[digit] += starts[digit - 1];
        for (int i = 0; i < sorter->buffered; i++)
            to[starts[from[i].key >> shift & 0xff]++] = from[i];
        struct keyed_cell *const sorted = to;
        to = from, from = sorted;
    }
    return from;
}

static bool flush(struct tile_sorter *sorter, struct pillion_error *error)
{
    const struct keyed_cell *cells = sort_buffer(sorter);
    const int count = sorter->buffered;
    sorter->buffered = 0;
    for (int first = 0; first < count;) {
        struct chunk chunk = {.key = cells[first].key};
        for (; first < count && cells[first].key == chunk.key; first++)
            sorter->packed[chunk.count++] = cells[first].cell;
        if (!spill_put(sorter->spill, sorter->packed, sizeof sorter->packed[0] * (size_t)chunk.count,
                       &chunk.offset, error) ||
            !list_append(&sorter->chunks, &chunk, sizeof chunk, error))
            return false;
    }
    return true;
}

bool tile_sorter_reaches(struct vec3 position)
{
    return fabs(position.x) < MAP_REACH_TILES * TILE_M && fabs(position.y) < MAP_REACH_TILES * TILE_M &&
           fabs(position.z) < REACH_Z_M;
}

bool tile_sorter_add(struct tile_sorter *sorter, struct vec3 position, struct cell cell,
                     struct pillion_error *error)
{
    const uint64_t key = (uint64_t)((position.y + 0.5) / TILE_M + BIAS) << 32 |
                         (uint64_t)((position.x + 0.5) / TILE_M + BIAS) << 16 |
                         (uint64_t)(position.z / LAYER_M + 0.5 + BIAS);
    sorter->buffer[0][sorter->buffered++] =
        (struct keyed_cell){key, cell_pack(cell_moved_to(cell, vec3_sub(position, origin_of(key))))};
    return sorter->buffered < BUFFER_CELLS || flush(sorter, error);
}

static int compare_chunks(const void *a, const void *b)
{
    const struct chunk *first = a, *second = b;
    if (first->key != second->key)
        return first->key < second->key ? -1 : 1;
    return (first->offset > second->offset) - (first->offset < second->offset);
}

bool tile_sorter_sort(struct tile_sorter *sorter, struct pillion_error *error)
{
    if (!flush(sorter, error))
        return false;
    if (sorter->chunks.count > 0)
        qsort(sorter->chunks.items, (size_t)sorter->chunks.count, sizeof(struct chunk), compare_chunks);
    return true;
}

double tile_sorter_progress(const struct tile_sorter *sorter)
{
    return sorter->next_chunk < sorter->chunks.count ? (double)sorter->next_chunk / sorter->chunks.count : 1;
}

static void add_chunk(struct cell_cloud *cloud, const struct packed_cell *packed, int count, float rise_m)
{
    for (int first = 0; first < count; first += CLOUD_BATCH) {
        struct cell cells[CLOUD_BATCH];
        const int size = min_int(count - first, CLOUD_BATCH);
        for (int i = 0; i < size; i++) {
            cells[i] = cell_unpack(packed[first + i]);
            /* Rounding must not carry a cell into the next tile. */
            cells[i].x = (float)clamp(cells[i].x, -0.499, TILE_M - 0.501);
            cells[i].y = (float)clamp(cells[i].y, -0.499, TILE_M - 0.501);
            cells[i].z += rise_m;
        }
        cell_cloud_add(cloud, cells, size);
    }
}

bool tile_sorter_next(struct tile_sorter *sorter, struct cell_cloud *cloud, struct vec3 *origin,
                      struct pillion_error *error)
{
    const struct chunk *chunks = sorter->chunks.items;
    const struct chunk *first = &chunks[sorter->next_chunk], *fullest = first, *end = first;
    for (; end < chunks + sorter->chunks.count && end->key >> 16 == first->key >> 16; end++)
        fullest = end->count > fullest->count ? end : fullest;
    sorter->next_chunk = (int)(end - chunks);
    *origin = origin_of(fullest->key);

    cell_cloud_clear(cloud);
    for (const struct chunk *chunk = first; chunk < end; chunk++) {
        if (!spill_get(sorter->spill, chunk->offset, sorter->packed,
                       sizeof sorter->packed[0] * (size_t)chunk->count, error))
            return false;
        add_chunk(cloud, sorter->packed, chunk->count, (float)(origin_of(chunk->key).z - origin->z));
    }
    return true;
}
