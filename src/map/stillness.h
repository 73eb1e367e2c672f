/* stillness.h: which parts of one voxel have stood still.
 *
 * Time passes in periods of half a second. Stillness is judged by column of sub-cells, since the rings climb
 * up and down a wall as the bike moves. A footprint has a bit for each of the 16 columns. */
#pragma once

#include "map/voxel.h"

#define STILLNESS_PERIOD_NS (500 * NS_PER_MS)

enum { STILLNESS_PERIODS = 4 };

/* All zeros is a voxel in which nothing was seen. */
struct stillness {
    uint64_t hits;    /* of voxel_bit, in the columns that the history holds */
    uint64_t history; /* a footprint for each of the latest periods, the present one lowest */
    uint16_t still, barred;
    uint8_t period; /* counts round; a voxel must catch up before it has come full circle */
    uint8_t barred_periods;
};

static inline uint16_t stillness_column(int sub_cell)
{
    return (uint16_t)(1U << (sub_cell & 15));
}

static inline uint64_t stillness_sub_cells(uint16_t footprint)
{
    return footprint * UINT64_C(0x0001000100010001);
}

static inline uint64_t stillness_occupied(const struct stillness *stillness)
{
    return stillness->hits & stillness_sub_cells(stillness->still);
}

/* Notes a point in a sub-cell. Returns false, and ignores it, where something has lately moved.
 */
static inline bool stillness_hit(struct stillness *stillness, int sub_cell)
{
    const uint64_t hit = stillness_column(sub_cell) & ~stillness->barred;
    stillness->history |= hit;
    stillness->hits |= hit << (sub_cell & 48);
    return hit;
}

/* A column becomes still when it was hit in every period of the history, and stays so while it was hit in
 * any. */
void stillness_catch_up(struct stillness *stillness, uint8_t period);

/* Wipes a column in which something moves, and bars it for the length of the history. Returns whether it had
 * hits. */
bool stillness_forget(struct stillness *stillness, uint16_t column);
