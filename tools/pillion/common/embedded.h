/* embedded.h: files built into the program by embed.cmake, so that it needs none beside it. */
#pragma once

#include <stddef.h>
#include <string.h>

/* A table of these ends with a NULL name. */
struct embedded_file {
    const char *name; /* its path from the folder given there */
    const char *text; /* followed by a terminator */
    size_t size;
};

/* Returns NULL when there is no such file. */
static inline const struct embedded_file *embedded_find(const struct embedded_file *table, const char *name)
{
    for (; table->name; table++)
        if (strcmp(table->name, name) == 0)
            return table;
    return NULL;
}
