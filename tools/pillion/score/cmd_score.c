/* cmd_score.c: pillion score, which hands over to the built-in copy of tools/score. */
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "host/options.h"
#include "tools/pillion/common/embedded.h"

#define PYTHON "/usr/bin/python3"

extern const struct embedded_file scorer_files[];

static int run(int argc, char **argv);

const struct command score_command = {
    .name = "pillion score",
    .summary = "Score replays against labels.\n"
               "Several pairs of files are pooled. Needs the packages python3-numpy and python3-scipy.",
    .example = "pillion score ride/truth.jsonl reports.jsonl --require 'f1>=0.9'",
    .run = run,
};

static int run(int argc, char **argv)
{
    struct option_words files = {0};
    const char *requirement = NULL;
    bool flag = false;
    const struct option_spec options[] = {
        {OPTION_OPERANDS, "TRUTH TRACKS ...", NULL, "labels, and the reports of a replay", .value = &files,
         .required = true},
        {OPTION_TEXT, "--require", "BOUND ...", "fail unless each holds, such as 'f1>=0.9' or 'missed<=2'",
         .value = &requirement},
        {OPTION_FLAG, "--list", NULL, "print each missed road user and false track", .value = &flag},
        {OPTION_FLAG, "--json", NULL, "print the figures as JSON", .value = &flag},
        {0},
    };
    options_parse(&score_command, options, NULL, argc, argv);

    /* With -I, Python imports nothing from the folder that the user is in. */
    const char *const start[] = {PYTHON, "-I", "-c", scorer_files[0].text};
    char **words = calloc(COUNT_OF(start) + argc, sizeof *words);
    if (words) {
        memcpy(mempcpy(words, start, sizeof start), argv + 1, (argc - 1) * sizeof *argv);
        execv(PYTHON, words);
    }
    struct pillion_error error;
    error_set(&error, PYTHON ": %s; install python3-numpy and python3-scipy", strerror(errno));
    free(words);
    return command_failed(&score_command, &error);
}
