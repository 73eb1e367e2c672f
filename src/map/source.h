/* source.h: how the core gets at a prior map without touching a file.
 *
 * The core asks for a tile, naming a slot to hold it, and takes it MAP_DELAY_SWEEPS later. A replay reads the
 * tile then and there; live, a thread has read it meanwhile. So both see each tile at the same sweep, unless
 * the disk is late. */
#pragma once

#include <stddef.h>

#include "map/lines.h"

enum {
    MAP_SLOTS = 12,
    MAP_DELAY_SWEEPS = 2,
    TILE_VOXEL_BYTES = 25,
    TILE_MAX_BYTES = TILE_VOXEL_BYTES * TILE_MAX_VOXELS
};

enum tile_outcome { TILE_READY, TILE_LATE, TILE_DAMAGED };

/* A tile's voxels, checked and decompressed; tile_codec.h reads them. */
struct tile_bytes {
    const uint8_t *bytes;
    size_t size;
};

struct map_source {
    struct map_index index;
    struct map_lines lines;
    /* tile is its number in the index. The slot is free: never used, or last taken and not found late. */
    void (*ask)(void *user, int slot, int tile);
    /* With TILE_READY, out lasts until any slot is next taken. After TILE_LATE, take it again later. */
    enum tile_outcome (*take)(void *user, int slot, struct tile_bytes *out);
    void *user;
};
