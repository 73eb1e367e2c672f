/* cmd_config.c: pillion config, which checks settings and prints those in force. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/options.h"
#include "storage/config_file.h"

static int run(int argc, char **argv);

const struct command config_command = {
    .name = "pillion config",
    .summary = "Check settings, and print those in force as YAML.",
    .example = "pillion config --config /etc/pillion/pillion.yaml --changed",
    .run = run,
};

/* Reads the call again with path as its first --config. So the file's settings are kept, and a file that
 * holds anything else is refused before it can be replaced. */
static void parse_over_file(const char *path, const struct option_spec *options, struct config *config,
                            int argc, char **argv)
{
    char **words = calloc(argc + 2, sizeof *words);
    if (!words)
        exit(command_failed(&config_command, &(struct pillion_error){"out of memory"}));
    words[1] = "--config";
    words[2] = (char *)path;
    memcpy(words + 3, argv + 1, (argc - 1) * sizeof *words);
    options_parse(&config_command, options, config, argc + 2, words);
    free(words);
}

static int run(int argc, char **argv)
{
    bool changed = false;
    bool commented = false;
    const char *out = NULL;
    const struct option_spec options[] = {
        {OPTION_FLAG, "--changed", NULL, "only what differs from the defaults", .value = &changed},
        {OPTION_FLAG, "--commented", NULL, "with help and ranges, as a file to edit", .value = &commented},
        {OPTION_TEXT, "--out", "FILE", "write there, keeping the other settings that it holds",
         .value = &out},
        {0},
    };
    struct config config;
    options_parse(&config_command, options, &config, argc, argv);
    if (out && access(out, F_OK) == 0)
        parse_over_file(out, options, &config, argc, argv);
    if (changed && commented)
        command_wrong_call(&config_command, "give --changed or --commented, not both");

    const enum config_form form = changed ? CONFIG_CHANGED : commented ? CONFIG_COMMENTED : CONFIG_ALL;
    struct pillion_error error;
    if (!out)
        config_print(stdout, &config, form);
    else if (!config_write_file(out, &config, form, &error))
        return command_failed(&config_command, &error);
    return EXIT_SUCCESS;
}
