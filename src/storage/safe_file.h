/* safe_file.h: writes a file so that its name holds either the old contents or all of the new, whenever the
 * program is ended or the power fails: write a draft, sync, rename. */
#pragma once

#include <limits.h>
#include <stdio.h>

#include "base/error.h"

/* It must stay in its place while it is open. */
struct safe_file {
    FILE *stream; /* write to this, and seek in it; safe_file_commit notices any failure */
    char path[PATH_MAX], part[PATH_MAX];
    enum { DRAFT_UNNAMED, DRAFT_NAMED, DRAFT_IN_PLACE } draft;
};

/* A symbolic link is followed, and an older file's owner and mode are kept. A path that exists and is no
 * ordinary file is refused, as is a file that is write-protected. */
bool safe_file_open(struct safe_file *file, const char *path, struct pillion_error *error);
/* The same, but a new file is for its owner and group only. */
bool safe_file_open_private(struct safe_file *file, const char *path, struct pillion_error *error);

/* Gives the file its name now, so that it can be watched as it grows. Whatever had the name is gone. */
bool safe_file_reveal(struct safe_file *file, struct pillion_error *error);

/* Closes the file. On failure the path is as it was. */
bool safe_file_commit(struct safe_file *file, struct pillion_error *error);

/* Leaves the path as it was. Does nothing to a file that is zeroed, or no longer open. */
void safe_file_discard(struct safe_file *file);

/* A draft has no name, and so vanishes with the process, except on file systems such as FAT and NFS. This
 * removes those that have one. It may be called in a signal handler. */
void safe_file_remove_drafts(void);

/* Creates a folder, and those above it, with this mode less the umask. One that exists is no failure. */
bool make_folders(const char *path, unsigned mode, struct pillion_error *error);

/* Whether two paths lead to one ordinary file, so that writing one would destroy the other. */
bool is_same_file(const char *path, const char *other);
