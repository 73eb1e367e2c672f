#include "tools/pillion/common/output.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "config/reader.h"
#include "storage/capture.h"
#include "storage/map_reader.h"
#include "storage/run_notes.h"
#include "storage/runs.h"

enum { HEAD_BYTES = 4096 };

struct head {
    uint8_t bytes[HEAD_BYTES];
    size_t size;
};

static bool holds_at(const struct head *head, size_t at, const char *bytes, size_t size)
{
    return at + size <= head->size && memcmp(head->bytes + at, bytes, size) == 0;
}

#define HOLDS_AT(head, at, literal) holds_at(head, at, literal, sizeof(literal) - 1)

static bool is_recording(const struct head *head)
{
    const bool is_ros_mcap = HOLDS_AT(head, 0, "\x89MCAP") && HOLDS_AT(head, 21, "ros");
    const bool is_xsens_log = HOLDS_AT(head, 0, "\xFA\xFF");
    return capture_recognised(head->bytes) || HOLDS_AT(head, 0, "#ROSBAG") ||
           HOLDS_AT(head, 0, "SQLite format 3") || is_ros_mcap || is_xsens_log;
}

/* The simulator's first frame comes from Velodyne's address block, with a serial number that no sensor has.
 */
static bool is_simulated(const struct head *head)
{
    return HOLDS_AT(head, 24 + 16 + 6, "\x60\x76\x88\x00\x00\x01");
}

static bool is_settings(const char *path, const struct head *head)
{
    struct config config;
    return (memchr(head->bytes, ':', head->size) || memchr(head->bytes, '#', head->size)) &&
           config_read_file(&config, path, NULL);
}

static bool is_named_in(const struct config *config, const char *path)
{
    for (const struct setting *setting = config_table; setting < config_table + SETTING_COUNT; setting++)
        if (setting->type == SETTING_TEXT && is_same_file((const char *)config + setting->offset, path))
            return true;
    return false;
}

/* No command writes these into a folder that it reads, so they are a drive's, a bag's or a cloud's own. */
static bool is_part_of(const char *folder, const char *path)
{
    char outer[PATH_MAX], inner[PATH_MAX];
    if (!realpath(folder, outer) || !realpath(path, inner) || strncmp(inner, outer, strlen(outer)) != 0 ||
        inner[strlen(outer)] != '/')
        return false;
    const char *name = inner + strlen(outer) + 1;
    static const char *const starts[] = {"velodyne", "oxts/", "calib", "times.txt", "metadata.yaml"};
    for (int i = 0; i < COUNT_OF(starts); i++)
        if (strncmp(name, starts[i], strlen(starts[i])) == 0)
            return true;
    return strcasestr(name, ".pcd");
}

static bool is_kept_by_run(const char *path)
{
    char whole[PATH_MAX], folder[PATH_MAX];
    return realpath(path, whole) && run_keeps_file(basename(whole)) && run_folder_of(whole, folder);
}

/* What would be lost by writing there, or NULL. */
static const char *loss_at(const char *path, enum output_kind kind, const char *input,
                           const struct config *config)
{
    struct stat status;
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0)
        return NULL;
    struct head head = {0};
    FILE *file = fopen(path, "rbe");
    if (file) {
        head.size = fread(head.bytes, 1, sizeof head.bytes, file);
        fclose(file);
    }
    if (is_recording(&head) && !(kind == OUTPUT_SIMULATION && is_simulated(&head)))
        return "a recording";
    if ((input && (is_same_file(path, input) || is_part_of(input, path))) ||
        (config && is_named_in(config, path)))
        return "an input";
    if (is_kept_by_run(path))
        return "part of a run";
    if (kind != OUTPUT_MAP && map_file_recognised(path))
        return "a map";
    return is_settings(path, &head) ? "a settings file" : NULL;
}

void output_guard(const struct command *command, const char *path, enum output_kind kind, const char *input,
                  const struct config *config)
{
    const char *loss = loss_at(path, kind, input, config);
    if (loss)
        command_wrong_call(command, "this would overwrite %s, which is %s; choose another name", path, loss);
}

void output_guard_settings(const struct command *command, const char *path, struct config *config)
{
    struct stat status;
    struct pillion_error cause, error;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || config_read_file(config, path, &cause))
        return;
    error_set(&error, "%s; --out does not overwrite a file that holds anything but settings", cause.text);
    command_wrong_setting(command, &error);
}

bool output_is_standard(const char *path)
{
    return strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0 || strcmp(path, "/dev/fd/1") == 0;
}

static bool cannot_write(const struct output *output, struct pillion_error *error)
{
    return error_set(error, "%s: cannot write: %s", output->name, strerror(errno));
}

bool output_open(struct output *output, const char *path, struct pillion_error *error)
{
    *output = (struct output){.name = path};
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    if (output_is_standard(path)) {
        output->name = "standard output";
        output->stream = stdout;
    } else if (exists && (!S_ISREG(status.st_mode) || strncmp(path, "/dev/fd/", strlen("/dev/fd/")) == 0)) {
        output->stream = fopen(path, "wbe");
    } else if (safe_file_open(&output->file, path, error)) {
        output->stream = output->file.stream;
        output->replaces = exists && status.st_size > 0;
    } else {
        return false;
    }
    return output->stream || cannot_write(output, error);
}

bool output_is_sound(struct output *output, struct pillion_error *error)
{
    return !ferror(output->stream) || cannot_write(output, error);
}

bool output_show(struct output *output, struct pillion_error *error)
{
    fflush(output->stream);
    return output_is_sound(output, error) &&
           (!output->file.stream || output->replaces || safe_file_reveal(&output->file, error));
}

bool output_close(struct output *output, bool keep, struct pillion_error *error)
{
    if (output->file.stream) {
        keep = keep && safe_file_commit(&output->file, error);
        safe_file_discard(&output->file);
    } else if (output->stream) {
        const bool sound = fflush(output->stream) == 0 && !ferror(output->stream);
        keep = keep && (sound || cannot_write(output, error));
        if (output->stream != stdout)
            fclose(output->stream);
    }
    output->stream = NULL;
    return keep;
}

static void end_by_signal(int number)
{
    safe_file_remove_drafts();
    raise(number);
}

void output_clean_up_at_end(void)
{
    static const int endings[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGPIPE, SIGXFSZ};
    const struct sigaction action = {.sa_handler = end_by_signal, .sa_flags = SA_RESETHAND};
    for (int i = 0; i < COUNT_OF(endings); i++) {
        struct sigaction before;
        if (sigaction(endings[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaction(endings[i], &action, NULL);
    }
    atexit(safe_file_remove_drafts);
}
