#include "tools/pillion/sim/memory.h"

#include <stdbool.h>
#include <stdio.h>

static void *checked(void *memory)
{
    if (!memory) {
        fputs("pillion sim: out of memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return memory;
}

void *sim_allocate(size_t count, size_t size)
{
    return checked(calloc(count ? count : 1, size));
}

void *sim_grow(void *items, int count, size_t size)
{
    enum { LEAST = 64 };
    if (!items)
        return sim_allocate(LEAST, size);
    const bool full = count >= LEAST && (count & (count - 1)) == 0;
    return full ? checked(realloc(items, 2 * (size_t)count * size)) : items;
}
