/* place_window.h: the map's outline around one tile, spread into bytes that can be added up.
 *
 * There are two planes. One rewards a probe that expects something to stand there, the other a probe that
 * expects bare ground. Each gives PROBE_FULL for the right cell, and half of it a cell away. */
#pragma once

#include "base/kernel.h"
#include "map/index.h"

enum {
    WINDOW_MARGIN = 48, /* cells beyond the tile, on each side */
    WINDOW_SIDE = TILE_M + 2 * WINDOW_MARGIN,
    WINDOW_CLEAR = WINDOW_SIDE * WINDOW_SIDE, /* where the second plane starts */
    STRIP_CELLS = STRIP_M * TILE_M,
    PROBE_FULL = 2,
};

struct place_window {
    uint8_t reward[2 * WINDOW_CLEAR];
};

void place_window_fill(struct place_window *window, const struct map_index *index, int tile_x, int tile_y);

/* Scores every position in a strip at once: for each offset, adds the block of rewards that starts there to
 * sums, which must not overflow. Returns the greatest sum. */
KERNEL_DECLARE(int, strip_add, (const uint8_t *reward, const uint16_t *offsets, int count, uint8_t *sums));
