#include "storage/safe_file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool safe_file_open(struct safe_file *file, const char *path, struct pillion_error *error)
{
    file->stream = NULL;
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    if (exists && !S_ISREG(status.st_mode))
        return error_set(error, "%s: cannot write here: it is not an ordinary file", path);
    if (!exists || !realpath(path, file->path))
        snprintf(file->path, sizeof file->path, "%s", path);
    if (snprintf(file->part, sizeof file->part, "%s.%d.part", file->path, (int)getpid()) >= PATH_MAX)
        return error_set(error, "%s: cannot write: %s", path, strerror(ENAMETOOLONG));
    file->stream = fopen(file->part, "wbxe");
    if (!file->stream)
        return error_set(error, "%s: cannot write: %s", path, strerror(errno));
    if (exists)
        fchmod(fileno(file->stream), status.st_mode & ACCESSPERMS);
    return true;
}

/* Makes the rename last. Not every file system can, and the file is whole either way. */
static void sync_folder(char *path)
{
    const int folder = open(dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
}

bool safe_file_commit(struct safe_file *file, struct pillion_error *error)
{
    if (fflush(file->stream) != 0 || ferror(file->stream) || fsync(fileno(file->stream)) != 0 ||
        rename(file->part, file->path) != 0) {
        error_set(error, "%s: cannot write: %s", file->path, strerror(errno));
        safe_file_discard(file);
        return false;
    }
    fclose(file->stream);
    file->stream = NULL;
    sync_folder(file->part);
    return true;
}

void safe_file_discard(struct safe_file *file)
{
    if (!file->stream)
        return;
    fclose(file->stream);
    file->stream = NULL;
    unlink(file->part);
}

bool is_same_file(const char *path, const char *other)
{
    struct stat a, b;
    return stat(path, &a) == 0 && stat(other, &b) == 0 && S_ISREG(a.st_mode) && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}
