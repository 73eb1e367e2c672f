#include "tools/pillion/clip/clip.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "report/names.h"
#include "storage/capture.h"
#include "storage/dbc_file.h"
#include "storage/run_notes.h"
#include "storage/runs.h"
#include "storage/safe_file.h"
#include "tools/pillion/clip/moment.h"
#include "tools/pillion/clip/stretch.h"
#include "tools/pillion/common/ride.h"
#include "tools/pillion/events/published.h"

#define LONGEST_RISE_S 20 /* from an alert's start to its peak, as far as a clip follows it */
static const double lead_ins_s[] = {8, 9, 10, 12, 16};

struct cutter {
    const struct clip *clip;
    struct stretch stretch;
    char folder[PATH_MAX];
    bool is_run, stored;
    int first_capture; /* by the journal, of the last line before the stretch */
    FILE *journal;
    char held[JOURNAL_LINE_SIZE]; /* that line */
    bool journal_ended;
    struct event alert; /* the one that was published at that moment */
    bool has_alert, recurs;
    int64_t size_bytes;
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
    cutter->journal_ended = false;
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

static bool write_run(struct cutter *cutter, double before_s, struct pillion_error *error)
{
    char path[PATH_MAX];
    struct safe_file file;
    stretch_begin_at(&cutter->stretch, cutter->clip->at_s - before_s);
    if (!safe_file_open_private(&file, run_capture_in(cutter->clip->out, 1, path), error))
        return false;
    bool ok = stretch_write(&cutter->stretch, file.stream, error);
    cutter->size_bytes = ftello(file.stream);
    /* The capture gets its name last, so that a folder which has it is whole. */
    ok = ok && (!cutter->stored || write_journal(cutter, error)) && write_notes(cutter, error) &&
         safe_file_commit(&file, error);
    safe_file_discard(&file);
    return ok;
}

/* Returns whether there is no more to try. A clip that cannot be replayed is still worth a bug report. */
static bool try_replay(struct cutter *cutter)
{
    const struct stretch *stretch = &cutter->stretch;
    struct ride_events events = {0};
    struct pillion_error cause;
    const bool replayed =
        events_by_replay(&(struct ride){.path = cutter->clip->out}, stretch->config, &events, &cause);
    if (!replayed)
        fprintf(stderr, "note: %s\n", cause.text);
    cutter->recurs = moment_recurs(&events, cutter->has_alert ? &cutter->alert : NULL,
                                   stretch->start_ns + nanoseconds(cutter->clip->at_s));
    free(events.list.items);
    return cutter->recurs || !replayed;
}

/* A replay's grids and maps lie where it starts, so an alert that barely came can depend on the start. */
static bool write_until_it_recurs(struct cutter *cutter, struct pillion_error *error)
{
    const bool chosen = cutter->clip->before_s >= 0;
    const double *before_s = chosen ? &cutter->clip->before_s : lead_ins_s;
    if (cutter->stored && !cutter->has_alert)
        return write_run(cutter, before_s[0], error);
    int tries = 0;
    do {
        if (!write_run(cutter, before_s[tries++], error))
            return false;
        if (try_replay(cutter))
            return true;
    } while (!chosen && tries < COUNT_OF(lead_ins_s) && cutter->stretch.first > 0);
    return tries == 1 || write_run(cutter, before_s[0], error);
}

static bool write_folder(struct cutter *cutter, struct pillion_error *error)
{
    const char *out = cutter->clip->out;
    const bool existed = access(out, F_OK) == 0;
    if (make_folders(out, RUN_FOLDER_MODE, error) && write_until_it_recurs(cutter, error))
        return true;
    char path[PATH_MAX];
    unlink(run_capture_in(out, 1, path));
    run_remove_kept_files(out);
    if (!existed)
        rmdir(out);
    return false;
}

/* The stretch runs on to the alert's peak, in case it was its start that was given. */
static bool find_alert(struct cutter *cutter, struct pillion_error *error)
{
    const struct clip *clip = cutter->clip;
    struct ride_events events = {0};
    const bool ok = events_as_published(&(struct ride){.path = clip->recording}, cutter->stretch.config,
                                        cutter->folder, 0, &events, error);
    const struct event *alert = ok ? moment_alert(&events, events.start_ns + nanoseconds(clip->at_s)) : NULL;
    if (alert) {
        const double to_peak_s = seconds(alert->peak_ns - events.start_ns) - clip->at_s;
        cutter->alert = *alert;
        cutter->has_alert = true;
        cutter->stretch.to_s += fmin(fmax(to_peak_s, 0), LONGEST_RISE_S);
    }
    free(events.list.items);
    return ok;
}

static void describe(const struct cutter *cutter)
{
    const struct stretch *stretch = &cutter->stretch;
    const struct clip *clip = cutter->clip;
    fprintf(stderr, "%s: %.1f s, %.1f MB; the moment is %.1f s into it\n", clip->out,
            seconds(stretch->last_ns - stretch->first_ns), (double)cutter->size_bytes / 1e6,
            fmax(0, clip->at_s - seconds(stretch->first_ns - stretch->start_ns)));
    if (cutter->has_alert)
        fprintf(stderr, "%s: its replay %s the %s alert of level %d again\n", clip->out,
                cutter->recurs ? "gives" : "does not give",
                report_word(report_alert_names, cutter->alert.code), cutter->alert.level);
    else if (!cutter->stored)
        fprintf(stderr, "%s: its replay gives %s warning then; %s did not store what it published\n",
                clip->out, cutter->recurs ? "a" : "no", clip->recording);
}

bool clip_cut(const struct clip *clip, const struct config *config, struct pillion_error *error)
{
    struct can_layout bus;
    if (dbc_file_read(&config->can, &bus, error) != DBC_FILE_OK)
        return false;
    const double most_before_s = clip->before_s >= 0 ? clip->before_s : lead_ins_s[COUNT_OF(lead_ins_s) - 1];
    struct cutter cutter = {.clip = clip,
                            .stretch = {.config = config,
                                        .bus = &bus,
                                        .from_s = clip->at_s - most_before_s,
                                        .to_s = clip->at_s + clip->after_s}};
    cutter.is_run = run_folder_of(clip->recording, cutter.folder);
    cutter.stored = cutter.is_run && published_exists(cutter.folder);
    const bool ok = (!cutter.stored || find_alert(&cutter, error)) && read_stretch(&cutter, error) &&
                    write_folder(&cutter, error);
    if (ok)
        describe(&cutter);
    stretch_free(&cutter.stretch);
    return ok;
}
