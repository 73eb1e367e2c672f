#include "tools/pillion/formats/bag/bag_files.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool matches(const char *pattern, const char *name)
{
    return fnmatch(pattern, name, FNM_EXTMATCH | FNM_CASEFOLD | FNM_PERIOD) == 0;
}

bool bag_file_named(const char *name)
{
    const char *slash = strrchr(name, '/');
    return matches("*.@(bag|db3|mcap)?(.active|.zstd|.zst)", slash ? slash + 1 : name);
}

static int is_bag_entry(const struct dirent *entry)
{
    return bag_file_named(entry->d_name) && !matches("*.orig.bag", entry->d_name); /* rosbag's own backup */
}

/* Returns NULL if path stands for no folder. */
static const char *folder_of(const char *path, char room[PATH_MAX])
{
    struct stat status;
    if (stat(path, &status) != 0)
        return NULL;
    snprintf(room, PATH_MAX, "%s", path);
    if (S_ISDIR(status.st_mode))
        return room;
    const char *slash = strrchr(path, '/');
    return strcmp(slash ? slash + 1 : path, "metadata.yaml") == 0 ? dirname(room) : NULL;
}

bool bag_folder_recognised(const char *path)
{
    char room[PATH_MAX];
    const char *folder = folder_of(path, room);
    DIR *entries = folder ? opendir(folder) : NULL;
    if (!entries)
        return false;
    bool bags = false, captures = false;
    for (const struct dirent *entry; (entry = readdir(entries));) {
        bags |= is_bag_entry(entry);
        captures |= matches("*.?(p)cap*", entry->d_name);
    }
    closedir(entries);
    return bags && !captures;
}

/* Playing a packed bag with ROS leaves an unpacked copy of each file beside it. */
static bool has_unpacked_copy(char *path)
{
    char *dot = strrchr(path, '.');
    if (!dot || strncmp(dot, ".zst", 4) != 0)
        return false;
    *dot = 0;
    const bool found = access(path, F_OK) == 0;
    *dot = '.';
    return found;
}

static bool list_folder(const char *folder, struct bag_files *files, struct pillion_error *error)
{
    struct dirent **entries;
    const int count = scandir(folder, &entries, is_bag_entry, versionsort);
    if (count < 0)
        return error_set(error, "%s: %s", folder, strerror(errno));
    bool ok = (files->paths = calloc((size_t)count + 1, sizeof *files->paths)) != NULL;
    for (int i = 0; i < count; i++) {
        char *path = NULL;
        ok = ok && asprintf(&path, "%s/%s", folder, entries[i]->d_name) >= 0;
        if (ok && has_unpacked_copy(path))
            free(path);
        else if (ok)
            files->paths[files->count++] = path;
        free(entries[i]);
    }
    free(entries);
    return ok ? files->count > 0 || error_set(error, "%s: no *.bag, *.db3 or *.mcap file", folder)
              : error_set(error, "out of memory");
}

bool bag_files_list(const char *path, struct bag_files *files, struct pillion_error *error)
{
    *files = (struct bag_files){0};
    char room[PATH_MAX];
    const char *folder = folder_of(path, room);
    if (folder)
        return list_folder(folder, files, error);
    if ((files->paths = malloc(sizeof *files->paths)) && (files->paths[0] = strdup(path)))
        files->count = 1;
    return files->count || error_set(error, "out of memory");
}

void bag_files_release(struct bag_files *files)
{
    for (int i = 0; i < files->count; i++)
        free(files->paths[i]);
    free(files->paths);
}
