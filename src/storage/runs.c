#include "storage/runs.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MIN_DIGITS = 6, MAX_DIGITS = 9 };

const char *run_path(const struct run *run, const char *name, char out[PATH_MAX])
{
    snprintf(out, PATH_MAX, "%s/run-%06d%s%s", run->dir, run->number, *name ? "/" : "", name);
    return out;
}

const char *run_capture_path(const struct run *run, int capture, char out[PATH_MAX])
{
    char name[32];
    snprintf(name, sizeof name, "%06d.pcap", capture);
    return run_path(run, name, out);
}

/* The number between prefix and suffix, or 0 for any other name. */
static int number_in(const char *name, const char *prefix, const char *suffix)
{
    if (strncmp(name, prefix, strlen(prefix)) != 0)
        return 0;
    name += strlen(prefix);
    const size_t digits = strspn(name, "0123456789");
    const bool ours = digits >= MIN_DIGITS && digits <= MAX_DIGITS && strcmp(name + digits, suffix) == 0;
    return ours ? (int)strtol(name, NULL, 10) : 0;
}

struct numbers {
    int count;
    int *values; /* rising; to be freed */
};

static struct numbers list_numbers(const char *dir, const char *prefix, const char *suffix)
{
    struct dirent **entries = NULL;
    const int count = scandir(dir, &entries, NULL, versionsort);
    struct numbers numbers = {.values = count > 0 ? calloc(count, sizeof(int)) : NULL};
    for (int i = 0; i < count; i++) {
        const int number = number_in(entries[i]->d_name, prefix, suffix);
        /* A link leads to something of the user's. */
        if (number > 0 && numbers.values && entries[i]->d_type != DT_LNK)
            numbers.values[numbers.count++] = number;
        free(entries[i]);
    }
    free(entries);
    return numbers;
}

static bool make_folders(const char *dir)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s", dir);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0777);
        *slash = '/';
    }
    return mkdir(path, 0777) == 0 || errno == EEXIST;
}

bool run_create(struct run *run, const char *dir, struct pillion_error *error)
{
    if (!make_folders(dir))
        return error_set(error, "cannot create %s: %s", dir, strerror(errno));
    const struct numbers runs = list_numbers(dir, "run-", "");
    *run = (struct run){dir, runs.count > 0 ? runs.values[runs.count - 1] + 1 : 1};
    free(runs.values);

    char path[PATH_MAX];
    for (; mkdir(run_path(run, "", path), 0777) != 0; run->number++)
        if (errno != EEXIST)
            return error_set(error, "cannot create %s: %s", path, strerror(errno));
    return true;
}

/* The size of the run's captures before `end`. With remove, of those removed: as few as make up `enough`. */
static int64_t visit_captures(const struct run *run, int end, bool remove, int64_t enough)
{
    char path[PATH_MAX];
    const struct numbers captures = list_numbers(run_path(run, "", path), "", ".pcap");
    int64_t bytes = 0;
    for (int i = 0; i < captures.count && captures.values[i] < end && bytes < enough; i++) {
        struct stat status;
        if (lstat(run_capture_path(run, captures.values[i], path), &status) == 0 &&
            (!remove || unlink(path) == 0))
            bytes += status.st_size;
    }
    free(captures.values);
    return bytes;
}

static bool is_kept(const struct run *run)
{
    char path[PATH_MAX];
    return access(run_path(run, "keep", path), F_OK) == 0;
}

static int64_t remove_run(const struct run *run)
{
    char path[PATH_MAX];
    const int64_t bytes = visit_captures(run, INT_MAX, true, INT64_MAX);
    unlink(run_path(run, RUN_SETTINGS, path));
    rmdir(run_path(run, "", path));
    return bytes;
}

bool run_make_room(const struct run *run, int capture, int64_t max_bytes)
{
    const struct numbers runs = list_numbers(run->dir, "run-", "");
    int64_t excess = -max_bytes;
    for (int i = 0; i < runs.count; i++) {
        const int end = runs.values[i] == run->number ? capture : INT_MAX;
        excess += visit_captures(&(struct run){run->dir, runs.values[i]}, end, false, INT64_MAX);
    }
    for (int i = 0; i < runs.count && excess > 0; i++) {
        const struct run old = {run->dir, runs.values[i]};
        if (old.number < run->number && !is_kept(&old))
            excess -= remove_run(&old);
    }
    free(runs.values);
    if (excess > 0 && !is_kept(run))
        excess -= visit_captures(run, capture, true, excess);
    return excess <= 0;
}
