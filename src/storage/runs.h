/* runs.h: the folder of recordings. Runs are numbered by a counter, because a bike may not know the date:
 *
 *     DIR/run-000007/settings.yaml
 *     DIR/run-000007/000001.pcap ...
 *     DIR/run-000007/keep            made by the user, to spare the run
 *
 * Files of any other name are neither counted nor removed. */
#pragma once

#include <limits.h>
#include <stdint.h>

#include "base/error.h"

struct run {
    const char *dir; /* borrowed */
    int number;
};

/* Creates dir if need be, and in it the folder of the next run. */
bool run_create(struct run *run, const char *dir, struct pillion_error *error);

/* Each returns out. An empty name gives the run's folder. */
const char *run_path(const struct run *run, const char *name, char out[PATH_MAX]);
const char *run_capture_path(const struct run *run, int capture, char out[PATH_MAX]);

/* Removes the oldest runs that are not to be kept, and after them this run's own captures before `capture`,
 * until all but that one take max_bytes or less. Returns false if that is not enough. */
bool run_make_room(const struct run *run, int capture, int64_t max_bytes);

#define RUN_SETTINGS "settings.yaml"
