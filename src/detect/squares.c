#include "detect/squares.h"

#include <stdlib.h>

/* Every word is looked at once in so many ticks, and wiped if long idle, before its tick can come round. */
enum { ROUND_TICKS = 256, WORDS_PER_TICK = GRID_SIDE * GRID_SIDE / ROUND_TICKS };

static int on_torus(int64_t index)
{
    return (int)((index % GRID_SIDE + GRID_SIDE) % GRID_SIDE);
}

static void pass_tick(struct squares *squares)
{
    const uint32_t tick = ++squares->tick;
    uint32_t *words = squares->words + tick % ROUND_TICKS * WORDS_PER_TICK;
    for (int i = 0; i < WORDS_PER_TICK; i++)
        words[i] = square_idle_ticks(words[i], tick) < SQUARE_LONG_IDLE ? words[i] : 0;
}

/* Wipes the rows or columns that have left one side of the window and are about to come in at the other. */
static void wipe_strips(uint32_t *words, int64_t from, int64_t to, bool rows)
{
    for (int i = 0; i < GRID_SIDE && i < llabs(to - from); i++) {
        const int strip = on_torus((from < to ? from : to) + i + GRID_SIDE / 2);
        for (int patch = 0; patch < GRID_SIDE; patch += 4) {
            uint32_t *first = &words[rows ? SQUARES_WORD(strip, patch) : SQUARES_WORD(patch, strip)];
            for (int k = 0; k < 4; k++)
                first[rows ? k : 4 * k] = 0;
        }
    }
}

void squares_advance(struct squares *squares, struct vec3 origin, int ticks)
{
    for (int i = 0; i < ticks; i++)
        pass_tick(squares);
    const double x = origin.x / GRID_PITCH_M, y = origin.y / GRID_PITCH_M;
    const int64_t column = (int64_t)floor(x), row = (int64_t)floor(y);
    wipe_strips(squares->words, squares->row, row, true);
    wipe_strips(squares->words, squares->column, column, false);
    squares->column = column, squares->row = row;
    squares->first_column = on_torus(column - GRID_SIDE / 2),
    squares->first_row = on_torus(row - GRID_SIDE / 2);
    squares->offset_x = (float)((double)GRID_SIDE / 2 + x - floor(x));
    squares->offset_y = (float)((double)GRID_SIDE / 2 + y - floor(y));
}
