#include "storage/text_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

static char *read_text(FILE *file, const char *path, char *bytes, size_t max_bytes,
                       struct pillion_error *error)
{
    const size_t size = fread(bytes, 1, max_bytes + 1, file);
    if (size > max_bytes) {
        error_set(error, "%s: larger than the limit of %zu bytes", path, max_bytes);
        return NULL;
    }
    const struct text text = ferror(file) ? (struct text){0} : text_decode(bytes, size);
    if (text.utf8 && strlen(text.utf8) == text.size)
        return text.utf8;
    error_set(error, "%s: %s", path, text.utf8 ? "this is not a text file" : strerror(errno));
    free(text.utf8);
    return NULL;
}

char *text_file_read(const char *path, size_t max_bytes, struct pillion_error *error)
{
    FILE *file = fopen(path, "rbe");
    char *bytes = file ? malloc(max_bytes + 1) : NULL;
    if (!bytes)
        error_set(error, "%s: %s", path, strerror(errno));
    char *text = bytes ? read_text(file, path, bytes, max_bytes, error) : NULL;
    free(bytes);
    if (file)
        fclose(file);
    return text;
}
