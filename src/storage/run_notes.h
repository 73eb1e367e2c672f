/* run_notes.h: what a run holds beside its packets so that it can be replayed as it was ridden. */
#pragma once

#include <limits.h>

#include "config/config.h"

enum { RUN_NOTE_SIZE = 32 };
#define RUN_NO_MAP "none"

/* Each is empty if the run does not tell. */
struct run_notes {
    char version[RUN_NOTE_SIZE];
    char map_checksum[RUN_NOTE_SIZE]; /* RUN_NO_MAP if the ride had none that it could use */
};

/* The notes for a ride of this build on this map, which may be empty. */
struct run_notes run_notes_now(const char *map);

/* Writes both, and copies of the laser and DBC files, into a folder that exists. The map's path is made
 * absolute. */
bool run_notes_write(const char *folder, const struct config *config, const struct run_notes *notes,
                     struct pillion_error *error);

/* Puts the run's settings on top of config, but for those of the computer that it ran on: feed, record, cpu.
 */
bool run_notes_read(const char *folder, struct config *config, struct run_notes *notes,
                    struct pillion_error *error);

/* Whether path is a run with settings, wherever it has been moved and whatever it is called, or a file in
 * one.
 */
bool run_folder_of(const char *path, char folder[PATH_MAX]);

/* Eight hexadecimal digits that depend on the whole map. Returns false if path is not a map. */
bool run_map_checksum(const char *path, char out[RUN_NOTE_SIZE]);
