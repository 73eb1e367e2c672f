/* text_file.h: a small text file, read whole. */
#pragma once

#include <stddef.h>

#include "base/error.h"

/* Returns the text, terminated, for the caller to free. A byte-order mark is dropped, UTF-16 is narrowed
 * (with '?' for all beyond ASCII), and every line ends in LF alone. Returns NULL for a file that cannot be
 * read, holds a NUL or is larger than max_bytes. */
char *text_file_read(const char *path, size_t max_bytes, struct pillion_error *error);
