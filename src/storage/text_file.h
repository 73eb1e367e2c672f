/* text_file.h: a small text file, read whole. */
#pragma once

#include <stddef.h>

#include "base/error.h"

/* Returns the text as text_decode gives it, for the caller to free; a line may end in CR LF. Returns NULL for
 * a file that cannot be read, holds a NUL or is larger than max_bytes. */
char *text_file_read(const char *path, size_t max_bytes, struct pillion_error *error);
