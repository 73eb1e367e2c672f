/* scratch_file.h: a temporary file for what would not fit in memory. */
#pragma once

#include <limits.h>
#include <stdio.h>

#include "base/error.h"

/* In TMPDIR, or else in /var/tmp, since /tmp is often memory itself. Only its owner can read it, and the
 * caller unlinks path. Returns NULL on failure. */
FILE *scratch_file_create(char path[PATH_MAX], struct pillion_error *error);
