/* safe_file.h: writes a file so that its name holds either the old contents or all of the new, whenever the
 * power fails: write beside it, sync, rename. */
#pragma once

#include <limits.h>
#include <stdio.h>

#include "base/error.h"

struct safe_file {
    FILE *stream; /* write to this, and seek in it; safe_file_commit notices any failure */
    char path[PATH_MAX], part[PATH_MAX];
};

/* A symbolic link is followed. A path that exists and is no ordinary file is refused. */
bool safe_file_open(struct safe_file *file, const char *path, struct pillion_error *error);

/* Closes the file. On failure the path is as it was. */
bool safe_file_commit(struct safe_file *file, struct pillion_error *error);

/* Leaves the path as it was. Does nothing to a file that is zeroed, or no longer open. */
void safe_file_discard(struct safe_file *file);

/* Whether two paths lead to one ordinary file, so that writing one would destroy the other. */
bool is_same_file(const char *path, const char *other);
