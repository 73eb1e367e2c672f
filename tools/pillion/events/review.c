#include "tools/pillion/events/review.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "config/writer.h"
#include "storage/capture.h"
#include "storage/run_notes.h"
#include "storage/runs.h"
#include "tools/pillion/common/ride_call.h"
#include "tools/pillion/events/compare.h"
#include "tools/pillion/events/published.h"

/* One recording. */
struct subject {
    struct ride ride;
    char name[2 * NAME_MAX + 2], folder[PATH_MAX];
    bool among_others, is_run, stored;
    int capture;       /* if it is one of a run's files */
    struct config own; /* before --config and --set */
};

static bool is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

/* The last part of a path as it was typed, unless that is a dot or a slash. */
static void append_last_part(const char *path, char *name, size_t size)
{
    char whole[PATH_MAX];
    const char *last = basename(path);
    if (!last[strspn(last, ".")] && realpath(path, whole))
        last = basename(whole);
    snprintf(name + strlen(name), size - strlen(name), "%s%s", *name ? "/" : "", last);
}

static bool identify(struct subject *subject, struct pillion_error *error)
{
    const char *path = subject->ride.path;
    subject->is_run = run_folder_of(path, subject->folder);
    if (subject->is_run && !is_folder(path) && run_keeps_file(basename(path)))
        path = subject->ride.path = subject->folder;
    const bool is_file_of_run = subject->is_run && !is_folder(path);
    if (is_file_of_run) {
        subject->capture = run_capture_number(subject->folder, basename(path));
        append_last_part(subject->folder, subject->name, sizeof subject->name);
    }
    append_last_part(path, subject->name, sizeof subject->name);
    subject->stored =
        subject->is_run && (!is_file_of_run || subject->capture > 0) && published_exists(subject->folder);
    config_defaults(&subject->own);
    return !subject->is_run || run_notes_read(subject->folder, &subject->own, &(struct run_notes){0}, error);
}

static bool differ(const struct config *a, const struct config *b)
{
    for (int i = 0; i < SETTING_COUNT; i++)
        if (config_differs(a, b, &config_table[i]))
            return true;
    return false;
}

static bool has_other_settings(const struct review *review, const struct subject *subject)
{
    struct config given = subject->own;
    config_changes_apply(options_given_settings(), &given);
    return review->map || differ(&given, &subject->own);
}

static bool read_published(const struct subject *subject, struct ride_events *events,
                           struct pillion_error *error)
{
    return events_as_published(&subject->ride, &subject->own, subject->folder, subject->capture, events,
                               error);
}

/* For a ride that stored nothing. What fails here is only the comparison. */
static bool replay_with_own_settings(const struct subject *subject, const struct config *given,
                                     struct ride_events *events)
{
    struct config own = subject->own;
    if (!*given->map.file && access(own.map.file, R_OK) != 0)
        *own.map.file = '\0';
    struct pillion_error cause;
    const bool ok = events_by_replay(&subject->ride, &own, events, &cause);
    if (!ok)
        fprintf(stderr, "note: nothing to compare with, since without the given settings: %s\n", cause.text);
    return ok;
}

/* Returns what the replay was compared with, in words, or NULL on failure. */
static const char *compare(const struct review *review, const struct subject *subject,
                           const struct config *config, struct ride_events *events,
                           struct pillion_error *error)
{
    struct ride_events before = {0};
    const char *source = "replayed";
    bool ok = true;
    if (subject->stored) {
        source = "replayed, against what was published";
        ok = read_published(subject, &before, error) && events_compare(events, &before, error);
    } else if (has_other_settings(review, subject) && !ride_is_stream(subject->ride.path) &&
               replay_with_own_settings(subject, config, &before)) {
        source = subject->is_run ? "replayed, against its own settings" : "replayed, against the defaults";
        ok = events_compare(events, &before, error);
    } else {
        fprintf(stderr, "note: %s: it did not store what it published, so nothing is compared\n",
                subject->ride.path);
    }
    free(before.list.items);
    return ok ? source : NULL;
}

static bool list_replay(struct review *review, const struct subject *subject, struct pillion_error *error)
{
    struct config config;
    ride_call_settings(review->command, subject->ride.path, review->map, &config);
    struct ride_events events = {0};
    const bool whole = events_by_replay(&subject->ride, &config, &events, error);
    const char *source = whole ? "replayed" : "replayed as far as it can be read";
    if (whole && review->replay)
        source = compare(review, subject, &config, &events, error);
    if (source && (whole || events.ridden.s > 0))
        listing_add(&review->listing, subject->name, source, &events);
    free(events.list.items);
    return whole && source;
}

static bool list_published(struct review *review, const struct subject *subject, struct pillion_error *error)
{
    if (!subject->among_others) /* for what it says of the map and the version */
        ride_call_settings(review->command, subject->ride.path, review->map, &(struct config){0});
    if (has_other_settings(review, subject))
        fprintf(stderr, "note: %s: these are the events that it published; other settings need --replay\n",
                subject->ride.path);
    struct ride_events events = {0};
    const bool ok = read_published(subject, &events, error);
    if (ok)
        listing_add(&review->listing, subject->name, "as published", &events);
    free(events.list.items);
    return ok;
}

static bool review_one(struct review *review, const char *path, bool among_others)
{
    struct subject subject = {.ride = review->ride, .among_others = among_others};
    subject.ride.path = path;
    struct pillion_error error;
    const bool known = identify(&subject, &error);
    if (!known && !among_others)
        command_wrong_setting(review->command, &error);
    const bool ok =
        known && (subject.stored && !review->replay ? list_published : list_replay)(review, &subject, &error);
    if (!ok)
        command_failed(review->command, &error);
    return ok;
}

/* The cap leaves a run's folder behind if the user has put something in it. One that cannot be looked into is
 * tried, so that it is not passed over in silence. */
static bool holds_a_run(const char *folder)
{
    if (!is_folder(folder) || !run_recognised(folder))
        return false;
    struct capture *capture = capture_open(folder, NULL);
    capture_close(capture);
    return capture || published_exists(folder) || access(folder, R_OK | X_OK) != 0;
}

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

bool review_all(struct review *review)
{
    const char *top = review->ride.path;
    char path[PATH_MAX];
    struct dirent **entries = NULL;
    const int count = run_folder_of(top, path) ? 0 : scandir(top, &entries, is_visible, versionsort);
    int runs = 0;
    bool ok = true;
    for (int i = 0; i < count; i++) {
        if (holds_a_run(path_in(top, entries[i]->d_name, path))) {
            runs++;
            ok &= review_one(review, path, true);
        }
        free(entries[i]);
    }
    free(entries);
    return runs > 0 ? ok : review_one(review, top, false);
}
