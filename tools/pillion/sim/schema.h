/* schema.h: reads YAML into structs that tables describe. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "pillion/error.h"

enum { SCHEMA_MAX_BYTES = 1 << 20, SCHEMA_MAX_DEPTH = 8 };

enum schema_type {
    SCHEMA_END,
    SCHEMA_REAL,   /* double, from low to high */
    SCHEMA_INT,    /* int, from low to high */
    SCHEMA_BOOL,   /* bool */
    SCHEMA_WORD,   /* int: an index into words, from low to high */
    SCHEMA_GROUP,  /* a struct, under a key of its own */
    SCHEMA_INLINE, /* a struct whose keys stand among its parent's */
    SCHEMA_LIST,   /* a SIM_LIST of at most `high` structs, which a later file replaces */
    SCHEMA_PILE,   /* the same, but a later file adds to it */
    SCHEMA_BASE,   /* names a text to read before the other keys */
};

struct schema_field {
    enum schema_type type;
    const char *key;
    size_t offset;
    double low, high;
    const struct schema *inner;
    const char *const *words;
};

struct schema {
    const struct schema_field *fields; /* ends with {0} */
    size_t size;                       /* for an item of a list */
    const void *defaults;              /* likewise */
    /* May be NULL. Returns what is wrong with an item that has been read, or NULL. */
    const char *(*fault)(const void *item);
};

struct schema_source {
    const char *name; /* for messages */
    const char *text; /* followed by a terminator */
    size_t length;
    const char *(*find_base)(const char *name); /* its text, or NULL */
};

/* Changes only the members that the text names. Lists are allocated, after a failure too: see schema_free. */
bool schema_read(const struct schema *schema, void *value, struct schema_source source,
                 struct pillion_error *error);
void schema_free(const struct schema *schema, void *value);
