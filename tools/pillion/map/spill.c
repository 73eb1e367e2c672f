#include "tools/pillion/map/spill.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/pillion/map/list.h"

struct spill {
    FILE *file;
    const char *beside;
    int64_t size;
};

FILE *nameless_file(const char *beside, struct pillion_error *error)
{
    char name[PATH_MAX];
    snprintf(name, sizeof name, "%s.XXXXXX", beside);
    const int descriptor = mkstemp(name);
    FILE *file = descriptor >= 0 && unlink(name) == 0 ? fdopen(descriptor, "w+b") : NULL;
    if (file)
        return file;
    error_set(error, "%s: cannot write: %s", beside, strerror(errno));
    if (descriptor >= 0)
        close(descriptor);
    return NULL;
}

struct spill *spill_open(const char *beside, struct pillion_error *error)
{
    struct spill *spill = malloc(sizeof *spill);
    if (!spill) {
        out_of_memory(error);
        return NULL;
    }
    *spill = (struct spill){nameless_file(beside, error), beside, 0};
    if (spill->file)
        return spill;
    free(spill);
    return NULL;
}

void spill_close(struct spill *spill)
{
    if (spill)
        fclose(spill->file);
    free(spill);
}

bool spill_put(struct spill *spill, const void *bytes, size_t size, int64_t *offset,
               struct pillion_error *error)
{
    *offset = spill->size;
    spill->size += (int64_t)size;
    if (fseeko(spill->file, *offset, SEEK_SET) == 0 && fwrite(bytes, 1, size, spill->file) == size &&
        fflush(spill->file) == 0)
        return true;
    return error_set(error, "%s: cannot write a temporary file beside it: %s", spill->beside,
                     strerror(errno));
}

bool spill_get(struct spill *spill, int64_t offset, void *bytes, size_t size, struct pillion_error *error)
{
    if (fseeko(spill->file, offset, SEEK_SET) == 0 && fread(bytes, 1, size, spill->file) == size)
        return true;
    return error_set(error, "%s: cannot read a temporary file beside it: %s", spill->beside, strerror(errno));
}
