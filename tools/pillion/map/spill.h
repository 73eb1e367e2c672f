/* spill.h: a nameless temporary file, which holds what would otherwise grow in memory with the ride. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "base/error.h"

struct spill;

/* On the disk of the file `beside`, since /tmp is often memory. NULL on failure. */
FILE *nameless_file(const char *beside, struct pillion_error *error);

/* In such a file. Borrows the name, for messages. */
struct spill *spill_open(const char *beside, struct pillion_error *error);
void spill_close(struct spill *spill);

/* Appends the bytes, and gives their offset. */
bool spill_put(struct spill *spill, const void *bytes, size_t size, int64_t *offset,
               struct pillion_error *error);
bool spill_get(struct spill *spill, int64_t offset, void *bytes, size_t size, struct pillion_error *error);
