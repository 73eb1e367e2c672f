/* options.h: the command line of pilliond and of every pillion subcommand. */
#pragma once

#include "config/changes.h"

enum { EXIT_WRONG_CALL = 2 };

enum option_type {
    OPTION_END,
    OPTION_FLAG,     /* bool */
    OPTION_TEXT,     /* const char * */
    OPTION_INT,      /* long, from low to high */
    OPTION_REAL,     /* double, from low to high */
    OPTION_OPERAND,  /* const char *; a bare word, in the order of the table */
    OPTION_OPERANDS, /* struct option_words; all the bare words that are left */
};

/* Starts zeroed. The caller frees words, but not the texts, which are the arguments. */
struct option_words {
    const char **words;
    int count;
};

struct option_spec {
    enum option_type type;
    const char *name;       /* "--out", or "RECORDING" for an operand */
    const char *value_name; /* "FILE"; NULL for flags and operands */
    const char *help;
    void *value; /* keeps what it held when the option is not given */
    double low, high;
    bool required;
};

struct command {
    const char *name; /* "pillion replay" */
    const char *summary;
    const char *example;
    int (*run)(int argc, char **argv); /* argv[0] is the command's own word; returns the exit status */
};

/* options ends with {0}. With a config, --config and --set are accepted too, and it is filled in, defaults
 * first. Does not return after --help, --version (status 0) or a wrong call or setting (EXIT_WRONG_CALL). */
void options_parse(const struct command *command, const struct option_spec *options, struct config *config,
                   int argc, char **argv);

/* What --config and --set gave to options_parse, for a command that puts them on top of other settings. */
const struct config_changes *options_given_settings(void);

/* Prints "NAME: text" on standard error and returns EXIT_FAILURE. */
int command_failed(const struct command *command, const struct pillion_error *error);

/* The same for settings that cannot be used. Exits with EXIT_WRONG_CALL. */
_Noreturn void command_wrong_setting(const struct command *command, const struct pillion_error *error);

/* The same for a call that makes no sense, with a pointer to --help. Exits with EXIT_WRONG_CALL. */
_Noreturn void command_wrong_call(const struct command *command, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* For an option that stands for a setting, as --map does. Does nothing when value is NULL, and exits with
 * EXIT_WRONG_CALL when it is wrong. */
void command_set(const struct command *command, struct config *config, const char *key, const char *value);

/* Exits with EXIT_WRONG_CALL if can.dbc lacks a signal that the settings name. A file that cannot be read is
 * no wrong setting, and is left for its reader to fail on. */
void command_check_signals(const struct command *command, const struct can_settings *settings);
