#include "tools/pillion/clip/clip.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "storage/capture.h"
#include "storage/dbc_file.h"
#include "storage/run_notes.h"
#include "storage/runs.h"
#include "storage/safe_file.h"
#include "tools/pillion/clip/stretch.h"
#include "tools/pillion/common/ride.h"
#include "tools/pillion/events/published.h"

struct cutter {
    const struct clip *clip;
    struct stretch stretch;
    char folder[PATH_MAX];
    bool is_run, stored;
    int first_capture; /* by the journal, of the last line before the stretch */
    FILE *journal;
    char held[JOURNAL_LINE_SIZE]; /* that line */
    bool journal_ended;
};

static bool note_capture(void *user, const struct published_line *line, struct pillion_error *error)
{
    (void)error;
    struct cutter *cutter = user;
    if (seconds(line->report.t_ns - cutter->stretch.start_ns) < cutter->stretch.from_s)
        cutter->first_capture = line->capture;
    return true;
}

/* The journal tells which file to begin with, which spares reading gigabytes from a memory card. It may be
 * one late, since packets wait a moment to be written. */
static bool read_run(struct cutter *cutter, struct pillion_error *error)
{
    struct stretch *stretch = &cutter->stretch;
    stretch->started = ride_find_start(cutter->folder, stretch->config, &stretch->start_ns, error);
    bool ok = stretch->started && published_read(cutter->folder, note_capture, cutter, error);
    const struct numbers captures = run_captures_in(cutter->folder);
    for (int i = 0; ok && i < captures.count && !stretch->ended; i++) {
        char path[PATH_MAX];
        if (captures.values[i] >= cutter->first_capture - 1 &&
            !capture_is_unwritten(run_capture_in(cutter->folder, captures.values[i], path)))
            ok = stretch_read(stretch, path, error);
    }
    free(captures.values);
    return ok;
}

static bool read_stretch(struct cutter *cutter, struct pillion_error *error)
{
    const struct clip *clip = cutter->clip;
    const struct stretch *stretch = &cutter->stretch;
    const bool whole_run = cutter->stored && strcmp(cutter->folder, clip->recording) == 0;
    if (!(whole_run ? read_run(cutter, error) : stretch_read(&cutter->stretch, clip->recording, error)))
        return false;
    const int64_t at_ns = stretch->start_ns + nanoseconds(clip->at_s);
    return (stretch->first_ns < at_ns + NS_PER_S && at_ns < stretch->last_ns + NS_PER_S &&
            stretch->last_ns) ||
           error_set(error, "%s: no LiDAR packets at %.1f s; pillion inspect tells the length",
                     clip->recording, clip->at_s);
}

/* The line as it was, but for its capture's number. */
static void write_line(FILE *out, const char *text, int capture)
{
    static const char key[] = "\"capture\":";
    const char *number = strstr(text, key);
    if (number) {
        number += strlen(key);
        fprintf(out, "%.*s%d", (int)(number - text), text, capture);
        text = number + strspn(number, " 0123456789");
    }
    fprintf(out, "%s\n", text);
}

/* A line on either side goes along, since it tells what was showing at the clip's ends. */
static bool copy_line(void *user, const struct published_line *line, struct pillion_error *error)
{
    (void)error;
    struct cutter *cutter = user;
    if (line->report.t_ns < cutter->stretch.first_ns) {
        snprintf(cutter->held, sizeof cutter->held, "%s", line->text);
    } else if (!cutter->journal_ended) {
        if (*cutter->held)
            write_line(cutter->journal, cutter->held, 0);
        *cutter->held = '\0';
        cutter->journal_ended = line->report.t_ns > cutter->stretch.last_ns;
        write_line(cutter->journal, line->text, cutter->journal_ended ? 0 : 1);
    }
    return true;
}

static bool write_journal(struct cutter *cutter, struct pillion_error *error)
{
    char path[PATH_MAX];
    struct safe_file file;
    if (!safe_file_open_private(&file, path_in(cutter->clip->out, RUN_JOURNAL, path), error))
        return false;
    cutter->journal = file.stream;
    const bool ok =
        published_read(cutter->folder, copy_line, cutter, error) && safe_file_commit(&file, error);
    safe_file_discard(&file);
    return ok;
}

/* The version and the map are those of the ride, as far as it tells them. So is the map's name, though the
 * map be absent here: whoever gets the clip may have it. */
static bool write_notes(const struct cutter *cutter, struct pillion_error *error)
{
    struct config config = *cutter->stretch.config, own = config;
    struct run_notes notes = {0};
    if (cutter->is_run && !run_notes_read(cutter->folder, &own, &notes, error))
        return false;
    if (!*config.map.file && access(own.map.file, R_OK) != 0)
        config.map = own.map;
    if (!*notes.version || strcmp(config.map.file, own.map.file) != 0) {
        const struct run_notes now = run_notes_now(config.map.file);
        memcpy(notes.map_checksum, now.map_checksum, sizeof now.map_checksum);
        if (!*notes.version)
            memcpy(notes.version, now.version, sizeof now.version);
    }
    return run_notes_write(cutter->clip->out, &config, &notes, error);
}

/* The capture gets its name last, so that a folder which has it is whole. */
static bool write_run(struct cutter *cutter, struct pillion_error *error)
{
    const struct stretch *stretch = &cutter->stretch;
    const char *out = cutter->clip->out;
    char path[PATH_MAX];
    struct safe_file file = {0};
    const bool existed = access(out, F_OK) == 0;
    bool ok = make_folders(out, RUN_FOLDER_MODE, error) &&
              safe_file_open_private(&file, run_capture_in(out, 1, path), error) &&
              stretch_write(stretch, file.stream, error);
    const double size_mb = ok ? (double)ftello(file.stream) / 1e6 : 0;
    ok = ok && (!cutter->stored || write_journal(cutter, error)) && write_notes(cutter, error) &&
         safe_file_commit(&file, error);
    safe_file_discard(&file);
    if (ok)
        fprintf(stderr, "%s: %.1f s, %.1f MB; the moment is %.1f s into it\n", out,
                seconds(stretch->last_ns - stretch->first_ns), size_mb,
                fmax(0, cutter->clip->at_s - seconds(stretch->first_ns - stretch->start_ns)));
    else
        run_remove_kept_files(out);
    if (!ok && !existed)
        rmdir(out);
    return ok;
}

bool clip_cut(const struct clip *clip, const struct config *config, struct pillion_error *error)
{
    struct can_layout bus;
    if (dbc_file_read(&config->can, &bus, error) != DBC_FILE_OK)
        return false;
    struct cutter cutter = {.clip = clip,
                            .stretch = {.config = config,
                                        .bus = &bus,
                                        .from_s = clip->at_s - clip->before_s,
                                        .to_s = clip->at_s + clip->after_s}};
    cutter.is_run = run_folder_of(clip->recording, cutter.folder);
    cutter.stored = cutter.is_run && published_exists(cutter.folder);
    const bool ok = read_stretch(&cutter, error) && write_run(&cutter, error);
    stretch_free(&cutter.stretch);
    if (ok && !cutter.stored)
        fprintf(stderr, "note: %s: it did not store what it published, so neither does the clip\n",
                clip->recording);
    return ok;
}
