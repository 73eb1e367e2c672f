#include "storage/config_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "config/editor.h"
#include "config/reader.h"
#include "storage/safe_file.h"

/* A file that is not there is empty. text is terminated. */
static bool read_older(const char *path, char *text, size_t *size, struct pillion_error *error)
{
    FILE *file = fopen(path, "rbe");
    *size = file ? fread(text, 1, CONFIG_MAX_FILE_BYTES + 1, file) : 0;
    text[*size] = '\0';
    const bool ok =
        (file ? !ferror(file) : errno == ENOENT) || error_set(error, "%s: %s", path, strerror(errno));
    if (file)
        fclose(file);
    return ok;
}

static bool write_edited(FILE *out, const char *path, const char *older, size_t size,
                         const struct config_changes *changes, struct pillion_error *error)
{
    char *edited = config_edit(path, older, &size, changes, error);
    if (!edited)
        return false;
    fwrite(edited, 1, size, out);
    free(edited);
    return true;
}

static bool write_anew(FILE *out, const char *path, const char *older, size_t size,
                       const struct config_changes *changes, enum config_form form,
                       struct pillion_error *error)
{
    struct config_changes all;
    config_changes_clear(&all);
    if (!config_read_text(&all.values, path, older, size, error))
        return false;
    config_changes_apply(changes, &all.values);
    config_print_changes(out, &all, form);
    return true;
}

bool config_save(const char *path, const struct config_changes *changes, enum config_form form,
                 struct pillion_error *error)
{
    struct safe_file file;
    if (!safe_file_open(&file, path, error))
        return false;
    char *older = malloc(CONFIG_MAX_FILE_BYTES + 2);
    size_t size = 0;
    bool ok = older ? read_older(path, older, &size, error) : error_set(error, "out of memory");
    if (ok && (!memchr(older, '#', size) || (form == CONFIG_COMMENTED && config_is_template(older))))
        ok = write_anew(file.stream, path, older, size, changes, form, error);
    else if (ok)
        ok = write_edited(file.stream, path, older, size, changes, error);
    ok = ok && safe_file_commit(&file, error);
    safe_file_discard(&file);
    free(older);
    return ok;
}
