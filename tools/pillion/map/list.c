#include "tools/pillion/map/list.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

bool out_of_memory(struct pillion_error *error)
{
    error_set(error, "out of memory");
    return false;
}

bool list_append(struct list *list, const void *item, size_t size, struct pillion_error *error)
{
    if (list->count == list->capacity) {
        void *items =
            list->capacity < INT_MAX / 4 ? reallocarray(list->items, 2 * list->capacity + 64, size) : NULL;
        if (!items)
            return out_of_memory(error);
        list->items = items;
        list->capacity = 2 * list->capacity + 64;
    }
    memcpy((char *)list->items + (size_t)list->count++ * size, item, size);
    return true;
}
