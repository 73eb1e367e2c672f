#include "tools/pillion/formats/bag/scratch_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

FILE *scratch_file_create(char path[PATH_MAX], struct pillion_error *error)
{
    const char *folder = getenv("TMPDIR");
    folder = folder && folder[0] ? folder : "/var/tmp";
    snprintf(path, PATH_MAX, "%s/pillion-XXXXXX", folder);
    const int fd = mkostemp(path, O_CLOEXEC);
    FILE *file = fd < 0 ? NULL : fdopen(fd, "w+b");
    if (!file)
        error_set(error, "%s: no temporary file can be made there: %s; set TMPDIR", folder, strerror(errno));
    return file;
}
