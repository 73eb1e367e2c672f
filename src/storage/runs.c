#include "storage/runs.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "storage/pcap_record.h"
#include "storage/safe_file.h"
#include "storage/text_file.h"

#define COUNTER ".last-run"

/* People name files and folders by dates, and 010226 or 20260612 looks like a number of ours. So a name alone
 * is trusted only up to these. */
enum { PLAIN_CAPTURES = 9999, PLAIN_RUNS = 999999 };
enum { DIGITS = 6, MAX_DIGITS = 9 };

static const char *const kept_files[] = {RUN_SETTINGS, RUN_NOTES,   RUN_LASERS,
                                         RUN_SIGNALS,  RUN_JOURNAL, RUN_MARKS};

const char *path_in(const char *folder, const char *name, char out[PATH_MAX])
{
    if (snprintf(out, PATH_MAX, "%s/%s", folder, name) >= PATH_MAX)
        *out = '\0';
    return out;
}

const char *run_path(const struct run *run, const char *name, char out[PATH_MAX])
{
    snprintf(out, PATH_MAX, "%s/run-%06d%s%s", run->dir, run->number, *name ? "/" : "", name);
    return out;
}

const char *run_capture_in(const char *folder, int capture, char out[PATH_MAX])
{
    char name[32];
    snprintf(name, sizeof name, "%06d.pcap", capture);
    return path_in(folder, name, out);
}

const char *run_capture_path(const struct run *run, int capture, char out[PATH_MAX])
{
    char folder[PATH_MAX];
    return run_capture_in(run_path(run, "", folder), capture, out);
}

/* The number between prefix and suffix, or 0 for any other name. */
static int number_in(const char *name, const char *prefix, const char *suffix)
{
    if (strncmp(name, prefix, strlen(prefix)) != 0)
        return 0;
    name += strlen(prefix);
    const size_t digits = strspn(name, "0123456789");
    const bool padded = digits == DIGITS || (digits > DIGITS && digits <= MAX_DIGITS && *name != '0');
    return padded && strcmp(name + digits, suffix) == 0 ? (int)strtol(name, NULL, 10) : 0;
}

static int saved_number(const char *dir)
{
    char path[PATH_MAX];
    char *text = text_file_read(path_in(dir, COUNTER, path), MAX_DIGITS + 1, NULL);
    const int number = text ? number_in(text, "", "\n") : 0;
    free(text);
    return number;
}

static int run_number(const char *dir, const char *name)
{
    const int number = number_in(name, "run-", "");
    return number <= PLAIN_RUNS || number <= saved_number(dir) ? number : 0;
}

int run_capture_number(const char *folder, const char *name)
{
    const int number = number_in(name, "", ".pcap");
    if (number <= PLAIN_CAPTURES)
        return number;
    char path[PATH_MAX];
    uint8_t header[PCAP_FILE_HEADER_BYTES], expected[PCAP_FILE_HEADER_BYTES];
    pcap_record_file_header(number, expected);
    const int fd = open(path_in(folder, name, path), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0)
        return 0;
    const bool ours =
        read(fd, header, sizeof header) == sizeof header && memcmp(header, expected, sizeof header) == 0;
    close(fd);
    return ours ? number : 0;
}

static int by_value(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

bool numbers_hold(struct numbers numbers, int number)
{
    return numbers.count > 0 && bsearch(&number, numbers.values, numbers.count, sizeof number, by_value);
}

static struct numbers list_numbers(const char *dir, int (*number_of)(const char *dir, const char *name))
{
    struct dirent **entries = NULL;
    const int count = scandir(dir, &entries, NULL, NULL);
    struct numbers numbers = {.values = count > 0 ? calloc(count, sizeof(int)) : NULL};
    for (int i = 0; i < count; i++) {
        /* A link leads to something of the user's. */
        const int number = entries[i]->d_type == DT_LNK ? 0 : number_of(dir, entries[i]->d_name);
        if (number > 0 && numbers.values)
            numbers.values[numbers.count++] = number;
        free(entries[i]);
    }
    free(entries);
    if (numbers.values)
        qsort(numbers.values, numbers.count, sizeof(int), by_value);
    return numbers;
}

struct numbers runs_in(const char *dir)
{
    return list_numbers(dir, run_number);
}

struct numbers run_captures_in(const char *folder)
{
    return list_numbers(folder, run_capture_number);
}

bool run_recognised(const char *folder)
{
    char whole[PATH_MAX];
    if (realpath(folder, whole) && number_in(strrchr(whole, '/') + 1, "run-", "") > 0)
        return true;
    if (access(path_in(folder, RUN_JOURNAL, whole), F_OK) == 0)
        return true;
    const struct numbers captures = run_captures_in(folder);
    free(captures.values);
    return captures.count > 0;
}

static int open_folder(const char *path)
{
    return open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

int run_create(struct run *run, const char *dir, struct pillion_error *error)
{
    if (!make_folders(dir, RUN_FOLDER_MODE, error))
        return -1;
    const struct numbers runs = runs_in(dir);
    struct run next = {dir, max_int(runs.count > 0 ? runs.values[runs.count - 1] : 0, saved_number(dir)) + 1};
    free(runs.values);

    char path[PATH_MAX];
    int made;
    while ((made = mkdir(run_path(&next, "", path), RUN_FOLDER_MODE)) != 0 && errno == EEXIST)
        next.number++;
    const int fd = made == 0 ? open_folder(path) : -1;
    if (fd < 0) {
        error_set(error, "cannot make the folder %s: %s", path, strerror(errno));
        return -1;
    }
    flock(fd, LOCK_EX);
    *run = next;
    return fd;
}

bool run_save_number(const struct run *run, struct pillion_error *error)
{
    if (saved_number(run->dir) >= run->number)
        return true;
    char path[PATH_MAX];
    struct safe_file file;
    /* One that a trial by another user has left can be removed, though not written to. */
    if (access(path_in(run->dir, COUNTER, path), W_OK) != 0)
        unlink(path);
    if (!safe_file_open_private(&file, path, error))
        return false;
    fprintf(file.stream, "%06d\n", run->number);
    return safe_file_commit(&file, error);
}

bool run_is_being_recorded(const struct run *run)
{
    char path[PATH_MAX];
    const int fd = open_folder(run_path(run, "", path));
    if (fd < 0)
        return false;
    const bool locked = flock(fd, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    close(fd);
    return locked;
}

bool run_keeps_file(const char *name)
{
    for (int i = 0; i < COUNT_OF(kept_files); i++)
        if (strcmp(name, kept_files[i]) == 0)
            return true;
    return false;
}

int64_t run_kept_bytes(const char *folder)
{
    char path[PATH_MAX];
    struct stat status;
    int64_t bytes = 0;
    for (int i = 0; i < COUNT_OF(kept_files); i++)
        bytes += lstat(path_in(folder, kept_files[i], path), &status) == 0 ? status.st_size : 0;
    return bytes;
}

void run_remove_kept_files(const char *folder)
{
    char path[PATH_MAX];
    for (int i = 0; i < COUNT_OF(kept_files); i++)
        unlink(path_in(folder, kept_files[i], path));
}
