#include "storage/text_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static size_t drop_mark(char *text, size_t size)
{
    if (size >= 3 && memcmp(text, "\xEF\xBB\xBF", 3) == 0) {
        memmove(text, text + 3, size - 3);
        return size - 3;
    }
    if (size < 2 || (memcmp(text, "\xFF\xFE", 2) != 0 && memcmp(text, "\xFE\xFF", 2) != 0))
        return size;
    const size_t low = text[0] == '\xFE';
    size_t length = 0;
    for (size_t at = 2; at + 1 < size; at += 2)
        text[length++] = text[at + 1 - low] || (text[at + low] & 0x80) ? '?' : text[at + low];
    return length;
}

static void unify_line_ends(char *text)
{
    char *out = text;
    for (const char *in = text; *in; in++)
        if (*in != '\r' || in[1] != '\n')
            *out++ = *in == '\r' ? '\n' : *in;
    *out = 0;
}

static bool fill(FILE *file, const char *path, char *text, size_t max_bytes, struct pillion_error *error)
{
    size_t size = fread(text, 1, max_bytes + 1, file);
    if (ferror(file))
        return error_set(error, "%s: %s", path, strerror(errno));
    if (size > max_bytes)
        return error_set(error, "%s: larger than the limit of %zu bytes", path, max_bytes);
    size = drop_mark(text, size);
    if (memchr(text, 0, size))
        return error_set(error, "%s: this is not a text file", path);
    text[size] = 0;
    unify_line_ends(text);
    return true;
}

char *text_file_read(const char *path, size_t max_bytes, struct pillion_error *error)
{
    FILE *file = fopen(path, "rbe");
    char *text = file ? malloc(max_bytes + 1) : NULL;
    if (!text) {
        error_set(error, "%s: %s", path, strerror(errno));
    } else if (!fill(file, path, text, max_bytes, error)) {
        free(text);
        text = NULL;
    }
    if (file)
        fclose(file);
    return text;
}
