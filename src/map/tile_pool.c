#include "map/tile_pool.h"

#include <stdlib.h>

#include "map/tile_codec.h"
#include "map/voxel_fit_kernel.h"

enum {
    POOL_VOXELS = VOXEL_TABLE_MOST,
    POOL_TILES = 96,
    SPAN_TILES = POOL_MAX_RADIUS_M / TILE_M + 1,
    MAX_WANTED = (2 * SPAN_TILES + 1) * (2 * SPAN_TILES + 1),
    KEY_TILES = 4096 / TILE_M, /* voxel keys repeat after this many */
    USUAL_VOXELS = 40960,      /* beyond these, tiles that are out of reach go before they must */
    EVICTION_VOXELS = 4096,    /* freed at a time, since each eviction reads the whole table */
};

/* A tile that found no room is tried again when the focus has come this much nearer. */
static const float RETRY_M = 4;

/* From RESIDENT on, a tile is settled: nothing more is to be done for it. */
enum tile_state { FREE, ASKED, UNPACKING, RESIDENT, DAMAGED, CROWDED_OUT };

struct entry {
    enum tile_state state;
    const struct map_tile *tile;
    int slot;   /* while asked or unpacking */
    int waited; /* sweeps since it was asked for */
    int voxels; /* in the table */
    int low_z, high_z;
    float distance_m, crowded_at_m;
};

struct tile_pool {
    const struct map_source *source;
    bool vector;
    struct voxel_table *table;
    struct entry entries[POOL_TILES];
    bool slot_busy[MAP_SLOTS];
    struct entry *unpacking;
    struct tile_decoder decoder;
};

struct tile_pool *tile_pool_create(const struct map_source *source, bool vector)
{
    struct tile_pool *pool = calloc(1, sizeof *pool);
    if (pool)
        *pool =
            (struct tile_pool){.source = source, .vector = vector, .table = voxel_table_create(POOL_VOXELS)};
    if (!pool || !pool->table) {
        free(pool);
        return NULL;
    }
    return pool;
}

void tile_pool_destroy(struct tile_pool *pool)
{
    if (pool)
        voxel_table_destroy(pool->table);
    free(pool);
}

const struct voxel_table *tile_pool_voxels(const struct tile_pool *pool)
{
    return pool->table;
}

static float distance_to_tile(struct vec3 focus, int x, int y)
{
    return (float)tile_distance_m(focus, x, y, 0, TILE_M);
}

static void release(struct tile_pool *pool, struct entry *entry, enum tile_state state)
{
    if (entry->state == ASKED || entry->state == UNPACKING)
        pool->slot_busy[entry->slot] = false;
    if (entry == pool->unpacking)
        pool->unpacking = NULL;
    entry->state = state;
}

/* Also empties the table after a leap, which could make the keys of two places meet. */
static void refocus(struct tile_pool *pool, struct vec3 focus)
{
    struct entry *const end = pool->entries + POOL_TILES;
    bool leapt = false;
    for (struct entry *entry = pool->entries; entry < end; entry++) {
        if (entry->state == FREE)
            continue;
        entry->distance_m = distance_to_tile(focus, entry->tile->x, entry->tile->y);
        entry->waited += entry->state == ASKED && entry->waited < MAP_DELAY_SWEEPS;
        if (entry->state == CROWDED_OUT && entry->distance_m <= max_float(entry->crowded_at_m - RETRY_M, 0))
            entry->state = FREE;
        leapt |= entry->voxels > 0 && entry->distance_m > KEY_TILES * TILE_M - 4 * POOL_MAX_RADIUS_M;
    }
    if (!leapt)
        return;
    voxel_table_clear(pool->table);
    for (struct entry *entry = pool->entries; entry < end; entry++)
        if (entry->state != ASKED)
            release(pool, entry, FREE);
}

static struct entry *farthest_settled(struct tile_pool *pool, float beyond_m)
{
    struct entry *farthest = NULL;
    for (struct entry *entry = pool->entries; entry < pool->entries + POOL_TILES; entry++)
        if (entry->state >= RESIDENT && entry->distance_m > (farthest ? farthest->distance_m : beyond_m))
            farthest = entry;
    return farthest;
}

/* Drops the farthest tiles beyond a distance, until that many voxels are gone or none is left. */
static void evict(struct tile_pool *pool, float beyond_m, int voxels)
{
    uint32_t leaving[KEY_TILES][KEY_TILES / 32] = {{0}};
    int freed = 0;
    for (struct entry *entry; freed < voxels && (entry = farthest_settled(pool, beyond_m));) {
        const unsigned x = (unsigned)entry->tile->x % KEY_TILES, y = (unsigned)entry->tile->y % KEY_TILES;
        leaving[y][x / 32] |= (uint32_t)(entry->voxels > 0) << x % 32;
        freed += entry->voxels;
        release(pool, entry, FREE);
    }
    for (int i = pool->table->count - 1; i >= 0 && freed > 0;) {
        uint32_t keys[VOXEL_BATCH];
        int count = 0;
        for (; i >= 0 && count < min_int(freed, VOXEL_BATCH); i--) {
            keys[count] = pool->table->voxels[i].key;
            const struct voxel_index at = voxel_index_from_key(keys[count], (struct voxel_index){0, 0, 0});
            const unsigned x = (unsigned)at.x / TILE_M % KEY_TILES, y = (unsigned)at.y / TILE_M % KEY_TILES;
            count += (int)(leaving[y][x / 32] >> x % 32 & 1);
        }
        voxel_table_remove_all(pool->table, keys, count);
        freed -= count;
    }
}

static struct entry *nearest_due(struct tile_pool *pool)
{
    struct entry *nearest = NULL;
    for (struct entry *entry = pool->entries; entry < pool->entries + POOL_TILES; entry++)
        if (entry->state == ASKED && entry->waited == MAP_DELAY_SWEEPS &&
            (!nearest || entry->distance_m < nearest->distance_m))
            nearest = entry;
    return nearest;
}

/* Returns the work done, in voxels, or -1 if the tile is late. */
static int take(struct tile_pool *pool, struct entry *entry, float radius_m)
{
    struct tile_bytes bytes;
    const enum tile_outcome outcome = pool->source->take(pool->source->user, entry->slot, &bytes);
    if (outcome == TILE_LATE)
        return -1;
    if (entry->distance_m > radius_m + TILE_M) { /* the focus has moved on */
        release(pool, entry, FREE);
        return (int)(bytes.size / TILE_VOXEL_BYTES / 2);
    }
    if (outcome == TILE_DAMAGED || !tile_decode_begin(&pool->decoder, entry->tile, bytes)) {
        release(pool, entry, DAMAGED);
        return 0;
    }
    const int lacking = pool->table->count + pool->decoder.count - POOL_VOXELS;
    const int count_before = pool->table->count;
    if (lacking > 0)
        evict(pool, entry->distance_m, max_int(lacking, EVICTION_VOXELS));
    else if (count_before + pool->decoder.count > USUAL_VOXELS)
        evict(pool, POOL_MAX_RADIUS_M + STRIP_M, EVICTION_VOXELS);
    const bool evicted = pool->table->count < count_before;
    if (pool->table->count + pool->decoder.count > POOL_VOXELS) {
        entry->crowded_at_m = entry->distance_m;
        release(pool, entry, CROWDED_OUT);
    } else {
        entry->state = UNPACKING;
        pool->unpacking = entry;
    }
    return pool->decoder.count / 2 + (lacking > 0 || evicted ? EVICTION_VOXELS / 2 : 0);
}

/* Unpacks as many voxels as the fitting kernel has lanes. take has made room for them. */
static void unpack_lanes(struct tile_pool *pool, struct entry *entry)
{
    struct voxel_fits fits = {0};
    struct tile_voxel stored[KERNEL_LANES];
    int count = 0;
    for (; count < KERNEL_LANES && tile_decode_next(&pool->decoder, &stored[count]); count++) {
        voxel_fits_put(&fits, count, &stored[count].shape);
        voxel_table_fetch(pool->table, voxel_key(stored[count].at));
    }
    KERNEL_PICK(pool->vector, voxel_fit_lanes)(&fits);
    for (int i = 0; i < count; i++) {
        struct voxel *voxel = voxel_table_insert(pool->table, voxel_key(stored[i].at));
        voxel->occupied = stored[i].occupied;
        voxel_fits_get(&fits, i, voxel);
        entry->low_z = min_int(entry->low_z, stored[i].at.z);
        entry->high_z = max_int(entry->high_z, stored[i].at.z);
    }
}

/* Returns the work done. */
static int unpack(struct tile_pool *pool, int budget)
{
    struct entry *entry = pool->unpacking;
    const int count_before = pool->table->count;
    int done = 0;
    for (; done < budget && pool->decoder.next < pool->decoder.count; done += KERNEL_LANES)
        unpack_lanes(pool, entry);
    entry->voxels += pool->table->count - count_before;
    if (pool->decoder.next == pool->decoder.count)
        release(pool, entry, RESIDENT);
    return done;
}

/* Returns false if a tile is late. */
static bool take_due(struct tile_pool *pool, float radius_m, int budget)
{
    while (budget > 0) {
        struct entry *due = pool->unpacking ? NULL : nearest_due(pool);
        if (!due && !pool->unpacking)
            break;
        const int work = due ? take(pool, due, radius_m) : unpack(pool, budget);
        if (work < 0)
            return false;
        budget -= work;
    }
    return true;
}

static struct entry *entry_of(struct tile_pool *pool, const struct map_tile *tile)
{
    for (struct entry *entry = pool->entries; entry < pool->entries + POOL_TILES; entry++)
        if (tile ? entry->state != FREE && entry->tile == tile : entry->state == FREE)
            return entry;
    return NULL;
}

/* Returns false if there is no slot or entry to spare. */
static bool ask(struct tile_pool *pool, int number, float distance_m)
{
    int slot = 0;
    while (slot < MAP_SLOTS && pool->slot_busy[slot])
        slot++;
    if (slot < MAP_SLOTS && !entry_of(pool, NULL))
        evict(pool, POOL_MAX_RADIUS_M, EVICTION_VOXELS);
    struct entry *entry = entry_of(pool, NULL);
    if (slot == MAP_SLOTS || !entry)
        return false;
    *entry = (struct entry){.state = ASKED,
                            .tile = &pool->source->index.tiles[number],
                            .slot = slot,
                            .low_z = INT16_MAX,
                            .high_z = INT16_MIN,
                            .distance_m = distance_m};
    pool->slot_busy[slot] = true;
    pool->source->ask(pool->source->user, slot, number);
    return true;
}

struct missing {
    int number;
    float distance_m;
};

/* Lists the tiles in the radius that have no entry, nearest first, and sums up the others in state. */
static int survey(struct tile_pool *pool, struct vec3 focus, float radius_m, struct missing *missing,
                  struct pool_state *state)
{
    const struct map_index *index = &pool->source->index;
    const int middle_x = tile_of(focus.x), middle_y = tile_of(focus.y);
    int count = 0;
    for (int y = middle_y - SPAN_TILES; y <= middle_y + SPAN_TILES; y++)
        for (int x = middle_x - SPAN_TILES; x <= middle_x + SPAN_TILES; x++) {
            const float distance_m = distance_to_tile(focus, x, y);
            const int number = distance_m < radius_m ? map_index_find(index, x, y) : -1;
            if (number < 0)
                continue;
            const struct entry *entry = entry_of(pool, &index->tiles[number]);
            if (entry && entry->state >= RESIDENT) {
                state->damaged |= entry->state == DAMAGED;
                state->low_z = min_int(state->low_z, entry->low_z);
                state->high_z = max_int(state->high_z, entry->high_z);
                continue;
            }
            state->covered_m = min_float(state->covered_m, distance_m);
            if (entry)
                continue;
            int at = count++;
            for (; at > 0 && missing[at - 1].distance_m > distance_m; at--)
                missing[at] = missing[at - 1];
            missing[at] = (struct missing){number, distance_m};
        }
    return count;
}

struct pool_state tile_pool_step(struct tile_pool *pool, struct vec3 focus, float radius_m, int voxel_budget)
{
    struct pool_state state = {.covered_m = radius_m, .low_z = INT16_MAX, .high_z = INT16_MIN};
    refocus(pool, focus);
    state.late = !take_due(pool, radius_m, voxel_budget);

    struct missing missing[MAX_WANTED];
    const int count = survey(pool, focus, radius_m, missing, &state);
    for (int i = 0; i < count; i++)
        if (!ask(pool, missing[i].number, missing[i].distance_m))
            break;
    return state;
}
