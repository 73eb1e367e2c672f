/* lined.h: tables that begin on a cache line. A vector that lies across two lines costs two reads, and a
 * column of 32 floats then three lines instead of two. */
#pragma once

#include <stddef.h>

enum { CACHE_LINE_BYTES = 64 };
#define LINED _Alignas(CACHE_LINE_BYTES)

/* As calloc, for a struct with a LINED member: its pages are taken only as they are written. NULL when out of
 * memory. */
void *lined_create(size_t size);
/* Takes NULL too. */
void lined_destroy(void *block);
