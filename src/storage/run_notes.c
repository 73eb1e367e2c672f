#include "storage/run_notes.h"

#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "config/reader.h"
#include "config/writer.h"
#include "sensors/bytes.h"
#include "storage/map_reader.h"
#include "storage/runs.h"
#include "storage/safe_file.h"
#include "storage/text_file.h"

enum { MAX_NOTES_BYTES = 4096, MAX_COPIED_BYTES = 16 << 20, HEADER_CRC_AT = 76 };

/* The header's checksum covers the directory's, which covers every tile's. All versions keep it in one place.
 */
bool run_map_checksum(const char *path, char out[RUN_NOTE_SIZE])
{
    uint8_t header[HEADER_CRC_AT + 4];
    FILE *file = map_file_recognised(path) ? fopen(path, "rbe") : NULL;
    if (!file)
        return false;
    const bool whole = fread(header, sizeof header, 1, file) == 1;
    fclose(file);
    if (whole)
        snprintf(out, RUN_NOTE_SIZE, "%08x", (unsigned)read_le32(header + HEADER_CRC_AT));
    return whole;
}

struct run_notes run_notes_now(const char *map)
{
    struct run_notes notes = {PILLION_VERSION, RUN_NO_MAP};
    run_map_checksum(map, notes.map_checksum);
    return notes;
}

/* Small files that a replay needs, and of which the run therefore keeps a copy. */
static const struct copied_file {
    size_t setting; /* the offset of the one that names it */
    const char *name;
} copied_files[] = {{offsetof(struct config, lidar.laser_file), RUN_LASERS},
                    {offsetof(struct config, can.dbc), RUN_SIGNALS}};

/* One that cannot be read is left out: the setting still tells where it was. */
static bool copy_file(const char *from, const char *to, struct pillion_error *error)
{
    char *text = *from ? text_file_read(from, MAX_COPIED_BYTES, NULL) : NULL;
    if (!text)
        return true;
    struct safe_file file;
    const bool opened = safe_file_open_private(&file, to, error);
    if (opened)
        fputs(text, file.stream);
    free(text);
    return opened && safe_file_commit(&file, error);
}

bool run_notes_write(const char *folder, const struct config *config, const struct run_notes *notes,
                     struct pillion_error *error)
{
    char path[PATH_MAX];
    for (const struct copied_file *copied = copied_files; copied < copied_files + COUNT_OF(copied_files);
         copied++)
        if (!copy_file((const char *)config + copied->setting, path_in(folder, copied->name, path), error))
            return false;
    struct safe_file file;
    if (!safe_file_open_private(&file, path_in(folder, RUN_NOTES, path), error))
        return false;
    fprintf(file.stream, "version: \"%s\"\nmap_checksum: \"%s\"\n", notes->version, notes->map_checksum);
    if (!safe_file_commit(&file, error) ||
        !safe_file_open_private(&file, path_in(folder, RUN_SETTINGS, path), error))
        return false;
    struct config absolute = *config;
    if (realpath(config->map.file, path))
        config_set(&absolute, "map.file", path, NULL);
    config_print(file.stream, &absolute, CONFIG_ALL);
    return safe_file_commit(&file, error);
}

static void find_note(const char *text, const char *key, char out[RUN_NOTE_SIZE])
{
    const char *line = text ? strstr(text, key) : NULL;
    if (!line || sscanf(line + strlen(key), ": \"%31[0-9A-Za-z.+~-]", out) != 1)
        *out = '\0';
}

bool run_notes_read(const char *folder, struct config *config, struct run_notes *notes,
                    struct pillion_error *error)
{
    char path[PATH_MAX];
    char *text = text_file_read(path_in(folder, RUN_NOTES, path), MAX_NOTES_BYTES, NULL);
    find_note(text, "version", notes->version);
    find_note(text, "map_checksum", notes->map_checksum);
    free(text);

    struct config own = *config;
    struct pillion_error cause;
    if (!config_read_file(&own, path_in(folder, RUN_SETTINGS, path), &cause))
        return error_set(error, "%s; these are the run's own settings: mend them, or move the file away",
                         cause.text);
    for (const struct copied_file *copied = copied_files; copied < copied_files + COUNT_OF(copied_files);
         copied++) {
        char *setting = (char *)&own + copied->setting;
        if (*setting && access(path_in(folder, copied->name, path), R_OK) == 0 &&
            strlen(path) < CONFIG_TEXT_SIZE)
            memcpy(setting, path, strlen(path) + 1);
    }
    own.feed = config->feed;
    own.record = config->record;
    own.cpu = config->cpu;
    *config = own;
    return true;
}

bool run_folder_of(const char *path, char folder[PATH_MAX])
{
    struct stat status;
    char whole[PATH_MAX], settings[PATH_MAX];
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0 || !realpath(path, whole))
        return false;
    snprintf(folder, PATH_MAX, "%s", S_ISDIR(status.st_mode) ? path : dirname(whole));
    return access(path_in(folder, RUN_SETTINGS, settings), F_OK) == 0 && run_recognised(folder);
}
