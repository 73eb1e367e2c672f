/* squares.h: the ground under the elevation grid, which is fixed to the world and remembers what stood on it.
 *
 * Callers name a square by its row and column in a window that has the scan's origin in its middle square.
 * Behind the window lies a torus, so that moving it copies nothing. */
#pragma once

#include <stdbool.h>
#include <string.h>

#include "base/geometry.h"
#include "base/lined.h"

enum { GRID_SIDE = 640 };
#define GRID_PITCH_M 0.3F
/* Along each axis. It leaves a border of 12 squares, so that neighbours lie within the window. */
#define GRID_REACH_M 92.0F

/* What a square remembers. */
struct square {
    uint16_t history; /* bit n: occupied n ticks ago, and not by a known mover */
    int16_t log_odds; /* of a static obstacle, 0 to 62; see static_map.h */
};

/* A word is 0 if its square remembers nothing. While the square is SQUARE_OPEN, the rest of its word is the
 * number of the cell that holds its memory. */
#define SQUARE_OPEN 0x80000000U
enum { SQUARE_LONG_IDLE = 64 }; /* ticks, after which nothing is remembered */

struct squares {
    int64_t column, row;         /* of the scan's origin, in squares from the world's */
    float offset_x, offset_y;    /* of the scan's origin in the window, in squares */
    int first_column, first_row; /* of the window on the torus */
    uint32_t tick;               /* about ten a second, whatever the LiDAR's rate */
    LINED uint32_t words[GRID_SIDE * GRID_SIDE];
};

/* Moves the window, and lets up to 100 ticks pass. No square may be open. It all starts as zeros. */
void squares_advance(struct squares *squares, struct vec3 origin, int ticks);

/* A word holds the history, above it the odds plus one, and above those the low bits of the tick. */
enum { SQUARE_ODDS_SHIFT = 16, SQUARE_TICK_SHIFT = 22, SQUARE_TICKS = 1 << 9 };

static inline uint32_t square_idle_ticks(uint32_t word, uint32_t tick)
{
    return (tick - (word >> SQUARE_TICK_SHIFT)) % SQUARE_TICKS;
}

/* The word of a square that is occupied now. */
static inline uint32_t squares_pack(const struct squares *squares, struct square square)
{
    return square.history | (uint32_t)(square.log_odds + 1) << SQUARE_ODDS_SHIFT |
           squares->tick % SQUARE_TICKS << SQUARE_TICK_SHIFT;
}

/* Returns the memory as it was last packed, and for how many ticks it has lain since. */
static inline struct square squares_unpack(const struct squares *squares, uint32_t word, int *idle_ticks)
{
    *idle_ticks = word ? (int)square_idle_ticks(word, squares->tick) : SQUARE_LONG_IDLE;
    return (struct square){
        (uint16_t)word, (int8_t)max_int((int)(word % (1 << SQUARE_TICK_SHIFT) >> SQUARE_ODDS_SHIFT) - 1, 0)};
}

/* A row from y, or a column from x. position_m is in the scan frame, and within GRID_REACH_M. */
static inline int grid_index(float position_m, float offset)
{
    return (int)(position_m * (1 / GRID_PITCH_M) + offset);
}

/* The words go by patches of 4 by 4, a cache line each. Rows and columns are the torus's, as ints or lanes.
 */
#define SQUARES_WORD(row, column) \
    (((row) >> 2) * (4 * GRID_SIDE) + ((column) >> 2) * 16 + ((row)&3) * 4 + ((column)&3))

static inline int squares_word(const struct squares *squares, int row, int column)
{
    row += squares->first_row, column += squares->first_column;
    row -= row >= GRID_SIDE ? GRID_SIDE : 0, column -= column >= GRID_SIDE ? GRID_SIDE : 0;
    return SQUARES_WORD(row, column);
}

/* A bit for each square of the window. */
struct square_set {
    uint8_t bits[GRID_SIDE * GRID_SIDE / 8 + sizeof(uint64_t)];
};

enum { SQUARE_SET_RUN = 56 };

static inline void square_set_flip(struct square_set *set, int row, int column)
{
    set->bits[row * (GRID_SIDE / 8) + (column >> 3)] ^= (uint8_t)(1U << (column & 7));
}

/* Adds a square if it is a member, without a branch. */
static inline void square_set_put(struct square_set *set, int row, int column, bool member)
{
    set->bits[row * (GRID_SIDE / 8) + (column >> 3)] |= (uint8_t)(member << (column & 7));
}

/* Takes out a square, and with it up to seven beside it: for emptying a set by a list of all its members. */
static inline void square_set_wipe(struct square_set *set, int row, int column)
{
    set->bits[row * (GRID_SIDE / 8) + (column >> 3)] = 0;
}

/* The members among up to SQUARE_SET_RUN squares of a row, the first lowest on a little-endian processor. */
static inline uint64_t square_set_run(const struct square_set *set, int row, int first_column, int count)
{
    uint64_t bits;
    memcpy(&bits, &set->bits[row * (GRID_SIDE / 8) + (first_column >> 3)], sizeof bits);
    return bits >> (first_column & 7) & ((UINT64_C(1) << count) - 1);
}
