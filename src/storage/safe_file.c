#include "storage/safe_file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_DRAFTS = 8, MAX_LINKS = 40 };

static _Atomic(const char *) drafts[MAX_DRAFTS];

static void replace_listed_draft(const char *from, const char *to)
{
    for (int i = 0; i < MAX_DRAFTS; i++) {
        const char *expected = from;
        if (atomic_compare_exchange_strong(&drafts[i], &expected, to))
            return;
    }
}

void safe_file_remove_drafts(void)
{
    for (int i = 0; i < MAX_DRAFTS; i++) {
        const char *part = drafts[i];
        if (part)
            unlink(part);
    }
}

static bool cannot_write(const char *path, int cause, struct pillion_error *error)
{
    return error_set(error, "%s: cannot write: %s", path, strerror(cause));
}

static int open_folder_of(const char *path, int flags, mode_t mode)
{
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    return open(dirname(copy), flags | O_CLOEXEC, mode);
}

/* Unlike realpath, this also follows a link to a file that is yet to be made. */
static bool follow_links(const char *path, char out[PATH_MAX])
{
    if (snprintf(out, PATH_MAX, "%s", path) >= PATH_MAX)
        return false;
    for (int i = 0; i < MAX_LINKS; i++) {
        char target[PATH_MAX];
        const ssize_t size = readlink(out, target, sizeof target);
        if (size <= 0)
            return true;
        const char *slash = strrchr(out, '/');
        const ssize_t kept = target[0] == '/' || !slash ? 0 : slash + 1 - out;
        if (kept + size >= PATH_MAX)
            return false;
        *(char *)mempcpy(out + kept, target, size) = '\0';
    }
    return false;
}

static int open_draft(struct safe_file *file, mode_t mode)
{
    /* Only /proc can give an unnamed file its name. */
    const int fd =
        access("/proc/self/fd", X_OK) == 0 ? open_folder_of(file->path, O_TMPFILE | O_WRONLY, mode) : -1;
    file->draft = fd >= 0 ? DRAFT_UNNAMED : DRAFT_NAMED;
    unlink(file->part); /* left by a process that had our number, and was killed */
    return fd >= 0 ? fd : open(file->part, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
}

/* Only root may give a file away. Others keep the group, and failing that shut their own group out. */
static void inherit_access(int fd, const struct stat *older)
{
    const bool same_group =
        fchown(fd, older->st_uid, older->st_gid) == 0 || fchown(fd, (uid_t)-1, older->st_gid) == 0;
    const mode_t mode = older->st_mode & ACCESSPERMS;
    fchmod(fd, same_group ? mode : (mode & ~S_IRWXG) | (mode & S_IRWXO) << 3);
}

static bool open_with_mode(struct safe_file *file, const char *path, mode_t mode, struct pillion_error *error)
{
    file->stream = NULL;
    struct stat older;
    const bool exists = stat(path, &older) == 0;
    if (exists && !S_ISREG(older.st_mode))
        return error_set(error, "%s: cannot write here: it is not an ordinary file", path);
    if (!*path || (exists && access(path, W_OK) != 0))
        return cannot_write(path, errno, error);
    if (!follow_links(path, file->path) ||
        snprintf(file->part, sizeof file->part, "%s.%d.part", file->path, (int)getpid()) >= PATH_MAX)
        return cannot_write(path, ENAMETOOLONG, error);

    replace_listed_draft(NULL, file->part);
    const int fd = open_draft(file, exists ? S_IRUSR | S_IWUSR : mode);
    file->stream = fd >= 0 ? fdopen(fd, "wb") : NULL;
    if (!file->stream) {
        cannot_write(path, errno, error);
        if (fd >= 0)
            close(fd);
        unlink(file->part);
        replace_listed_draft(file->part, NULL);
        return false;
    }
    if (exists)
        inherit_access(fd, &older);
    return true;
}

bool safe_file_open(struct safe_file *file, const char *path, struct pillion_error *error)
{
    return open_with_mode(file, path, 0666, error);
}

bool safe_file_open_private(struct safe_file *file, const char *path, struct pillion_error *error)
{
    return open_with_mode(file, path, 0660, error);
}

bool safe_file_reveal(struct safe_file *file, struct pillion_error *error)
{
    char unnamed[32];
    snprintf(unnamed, sizeof unnamed, "/proc/self/fd/%d", fileno(file->stream));
    if (file->draft == DRAFT_UNNAMED &&
        linkat(AT_FDCWD, unnamed, AT_FDCWD, file->part, AT_SYMLINK_FOLLOW) != 0)
        return cannot_write(file->path, errno, error);
    if (file->draft != DRAFT_IN_PLACE && rename(file->part, file->path) != 0)
        return cannot_write(file->path, errno, error);
    file->draft = DRAFT_IN_PLACE;
    return true;
}

/* Makes the rename last. Not every file system can, and the file is whole either way. */
static void sync_folder_of(const char *path)
{
    const int folder = open_folder_of(path, O_RDONLY | O_DIRECTORY, 0);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
}

bool safe_file_commit(struct safe_file *file, struct pillion_error *error)
{
    const bool stored =
        fflush(file->stream) == 0 && !ferror(file->stream) && fsync(fileno(file->stream)) == 0;
    const bool ok = stored ? safe_file_reveal(file, error) : cannot_write(file->path, errno, error);
    if (ok)
        sync_folder_of(file->path);
    safe_file_discard(file);
    return ok;
}

void safe_file_discard(struct safe_file *file)
{
    if (!file->stream)
        return;
    fclose(file->stream);
    file->stream = NULL;
    unlink(file->part);
    replace_listed_draft(file->part, NULL);
}

bool make_folders(const char *path, unsigned mode, struct pillion_error *error)
{
    char folder[PATH_MAX];
    for (size_t end = 1; end <= strlen(path); end++) {
        if (path[end] != '/' && path[end] != '\0')
            continue;
        snprintf(folder, sizeof folder, "%.*s", (int)end, path);
        if (mkdir(folder, mode) != 0 && errno != EEXIST)
            return error_set(error, "cannot make the folder %s: %s", folder, strerror(errno));
    }
    return true;
}

bool is_same_file(const char *path, const char *other)
{
    struct stat a, b;
    return stat(path, &a) == 0 && stat(other, &b) == 0 && S_ISREG(a.st_mode) && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}
