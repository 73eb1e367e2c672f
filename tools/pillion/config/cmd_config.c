/* cmd_config.c: pillion config, which checks settings and prints those in force. */
#include <stdlib.h>

#include "host/options.h"
#include "storage/config_file.h"
#include "tools/pillion/common/output.h"

static int run(int argc, char **argv);

const struct command config_command = {
    .name = "pillion config",
    .summary = "Check settings, and print those in force as YAML.",
    .example = "pillion config --config /etc/pillion/pillion.yaml --changed",
    .run = run,
};

static int run(int argc, char **argv)
{
    bool changed = false;
    bool commented = false;
    const char *out = NULL;
    const struct option_spec options[] = {
        {OPTION_FLAG, "--changed", NULL, "only what differs from the defaults", .value = &changed},
        {OPTION_FLAG, "--commented", NULL, "with help and ranges, as a file to edit", .value = &commented},
        {OPTION_TEXT, "--out", "FILE", "write there, keeping its other settings and its comments",
         .value = &out},
        {0},
    };
    struct config config;
    options_parse(&config_command, options, &config, argc, argv);
    if (changed && commented)
        command_wrong_call(&config_command, "give --changed or --commented, not both");

    const enum config_form form = changed ? CONFIG_CHANGED : commented ? CONFIG_COMMENTED : CONFIG_ALL;
    struct pillion_error error;
    if (!out || output_is_standard(out)) {
        config_print(stdout, &config, form);
        return EXIT_SUCCESS;
    }
    output_guard_settings(&config_command, out, &config);
    return config_save(out, options_given_settings(), form, &error) ? EXIT_SUCCESS
                                                                    : command_failed(&config_command, &error);
}
