/* runs.h: the folder of recordings. Runs are numbered by a counter, because a bike may not know the date:
 *
 *     DIR/.last-run                  the counter, which outlasts runs that are moved away
 *     DIR/run-000007/settings.yaml   with run.yaml, lasers.txt and signals.dbc: see run_notes.h
 *     DIR/run-000007/published.jsonl see report/journal.h
 *     DIR/run-000007/000001.pcap ...
 *     DIR/run-000007/keep            made by the user, to spare the run
 *
 * All is made for the owner and group only. Files of any other name are neither counted nor removed. */
#pragma once

#include <limits.h>
#include <stdint.h>

#include "base/error.h"

#define RUN_SETTINGS "settings.yaml"
#define RUN_NOTES "run.yaml"
#define RUN_LASERS "lasers.txt"
#define RUN_SIGNALS "signals.dbc"
#define RUN_JOURNAL "published.jsonl"
#define RUN_MARKS ".around-warnings"
#define RUN_KEEP "keep"

enum { RUN_FILE_MODE = 0660, RUN_FOLDER_MODE = 0770 };

struct run {
    const char *dir; /* borrowed */
    int number;
};

/* Creates dir if need be, and in it the folder of the next run. Returns a descriptor that marks the run as
 * being recorded until it is closed; or -1, with errno set too. */
int run_create(struct run *run, const char *dir, struct pillion_error *error);

/* Raises the counter to this run's number. It waits for the disk, which run_create does not. */
bool run_save_number(const struct run *run, struct pillion_error *error);

/* Each returns out. An empty name gives the run's folder. */
const char *run_path(const struct run *run, const char *name, char out[PATH_MAX]);
const char *run_capture_path(const struct run *run, int capture, char out[PATH_MAX]);
const char *run_capture_in(const char *folder, int capture, char out[PATH_MAX]);
const char *path_in(const char *folder, const char *name, char out[PATH_MAX]);

struct numbers {
    int count;
    int *values; /* rising; to be freed */
};

bool numbers_hold(struct numbers numbers, int number);

/* The number of one of the recorder's own captures, or 0 for any other file. */
int run_capture_number(const char *folder, const char *name);

/* The runs in a folder of recordings, and the recorder's own captures in a run's folder. */
struct numbers runs_in(const char *dir);
struct numbers run_captures_in(const char *folder);

/* Whether a folder is named as a run is, or holds a run's captures or journal. */
bool run_recognised(const char *folder);

bool run_is_being_recorded(const struct run *run);

/* Whether a file of this name is one of those that a run keeps beside its captures. */
bool run_keeps_file(const char *name);

/* The size of those files together. */
int64_t run_kept_bytes(const char *folder);

void run_remove_kept_files(const char *folder);
