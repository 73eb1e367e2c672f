#include "base/lined.h"

#include <stdint.h>
#include <stdlib.h>

/* The byte before the block tells how far back calloc's own begins. */
void *lined_create(size_t size)
{
    uint8_t *whole = calloc(1, size + CACHE_LINE_BYTES);
    if (!whole)
        return NULL;
    const uint8_t lead = CACHE_LINE_BYTES - (uintptr_t)whole % CACHE_LINE_BYTES;
    whole[lead - 1] = lead;
    return whole + lead;
}

void lined_destroy(void *block)
{
    uint8_t *bytes = block;
    if (bytes)
        free(bytes - bytes[-1]);
}
