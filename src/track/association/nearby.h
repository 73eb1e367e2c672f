/* nearby.h: finds the items near a place in the scan frame, through a coarse grid of lists. */
#pragma once

#include <string.h>

#include "detect/clusters.h"

enum { NEARBY_SIDE = 32, NEARBY_END = -1 };

struct nearby {
    int16_t first[NEARBY_SIDE * NEARBY_SIDE];
    int16_t next[MAX_CLUSTERS];
};

static inline int nearby_index(float position_m)
{
    return (int)clamp(position_m / 6 + NEARBY_SIDE / 2.0F, 0, NEARBY_SIDE - 1);
}

static inline void nearby_clear(struct nearby *nearby)
{
    memset(nearby->first, 0xFF, sizeof nearby->first);
}

/* item is below MAX_CLUSTERS, and is added once. */
static inline void nearby_add(struct nearby *nearby, int item, float x, float y)
{
    int16_t *first = &nearby->first[nearby_index(y) * NEARBY_SIDE + nearby_index(x)];
    nearby->next[item] = *first;
    *first = (int16_t)item;
}

/* Lists every item within reach_m, and some beyond, up to capacity. */
static inline int nearby_find(const struct nearby *nearby, float x, float y, float reach_m, int16_t *found,
                              int capacity)
{
    int count = 0;
    const int first_column = nearby_index(x - reach_m), last_column = nearby_index(x + reach_m);
    for (int row = nearby_index(y - reach_m), last_row = nearby_index(y + reach_m); row <= last_row; row++)
        for (int column = first_column; column <= last_column; column++)
            for (int16_t i = nearby->first[row * NEARBY_SIDE + column]; i != NEARBY_END && count < capacity;
                 i = nearby->next[i])
                found[count++] = i;
    return count;
}
