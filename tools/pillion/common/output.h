/* output.h: the one way in which a command writes a file.
 *
 * Call output_guard before the work starts, and write through a struct output; or through a safe_file, if the
 * format needs to seek. Either way a failure or an interrupt leaves an older file as it was, and no draft. */
#pragma once

#include "host/options.h"
#include "storage/safe_file.h"

enum output_kind { OUTPUT_RESULT, OUTPUT_MAP, OUTPUT_SIMULATION };

/* Exits with EXIT_WRONG_CALL if writing to path would destroy input, a file that config names, a recording,
 * settings or a map. A map may replace a map, and a simulated capture another. input and config may be NULL.
 */
void output_guard(const struct command *command, const char *path, enum output_kind kind, const char *input,
                  const struct config *config);

/* Before config_save: reads the file, if there is one, into config. Exits if it holds anything else. */
void output_guard_settings(const struct command *command, const char *path, struct config *config);

struct output {
    FILE *stream;
    const char *name;      /* for messages */
    struct safe_file file; /* not used for standard output, a pipe or a device */
    bool replaces;         /* an older file that holds something */
};

/* Whether path is "-", or another name of standard output. */
bool output_is_standard(const char *path);

/* path is borrowed. */
bool output_open(struct output *output, const char *path, struct pillion_error *error);

/* Whether every write has succeeded. Call it straight after writing, while errno tells why not. */
bool output_is_sound(struct output *output, struct pillion_error *error);

/* The same, and lets others see what has been written, unless that would cost an older file. */
bool output_show(struct output *output, struct pillion_error *error);

/* Returns whether the file was to be kept, and is now whole and in its place. A zeroed output is allowed. */
bool output_close(struct output *output, bool keep, struct pillion_error *error);

/* For main: has the drafts removed on exit, and on a signal that ends the process. */
void output_clean_up_at_end(void);
