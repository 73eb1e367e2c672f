/* memory.h: allocation for the simulator, which has nothing to save when memory runs out: these end the
 * program with a message instead of returning NULL. */
#pragma once

#include <stdlib.h>

/* Zeroed. Release with free. */
void *sim_allocate(size_t count, size_t size);

/* Returns items with room for one more than count. items must have come from here, or be NULL. */
void *sim_grow(void *items, int count, size_t size);

/* list has the members items and count. */
#define SIM_APPEND(list, item)                                                     \
    do {                                                                           \
        (list).items = sim_grow((list).items, (list).count, sizeof *(list).items); \
        (list).items[(list).count] = (item);                                       \
        (list).count++;                                                            \
    } while (0)
