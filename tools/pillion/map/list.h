/* list.h: a growing array. All zeros is empty, and free(items) disposes of it. */
#pragma once

#include <stddef.h>

#include "base/error.h"

struct list {
    void *items;
    int count, capacity;
};

/* Copies item to the end, which may move the others. */
bool list_append(struct list *list, const void *item, size_t size, struct pillion_error *error);

/* Says so in error, and returns false. */
bool out_of_memory(struct pillion_error *error);
