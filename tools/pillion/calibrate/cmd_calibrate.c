/* cmd_calibrate.c: pillion calibrate, which finds how the sensors are mounted. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "config/reader.h"
#include "host/options.h"
#include "storage/config_file.h"
#include "tools/pillion/calibrate/calibration.h"
#include "tools/pillion/common/ride_call.h"
#include "tools/pillion/formats/kitti.h"

static int run(int argc, char **argv);

const struct command calibrate_command = {
    .name = "pillion calibrate",
    .summary = "Find how the sensors are mounted, and write the settings.\n"
               "Record the rider holding the bike upright and still for 5 s, riding straight for 10 s, and "
               "weaving for 10 s.",
    .example = "pillion calibrate /var/lib/pillion/rides/run-000002 --out /etc/pillion/pillion.yaml",
    .run = run,
};

/* What the file already says is kept, unless this call or the ride says otherwise. */
static bool merge_into(const char *path, struct config *config, struct pillion_error *error)
{
    if (access(path, F_OK) != 0)
        return true;
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (!stream)
        return error_set(error, "out of memory");
    config_print(stream, config, CONFIG_CHANGED);
    fclose(stream);
    config_defaults(config);
    const bool ok = config_read_file(config, path, error) &&
                    config_read_text(config, "the settings given", text, size, error);
    free(text);
    return ok;
}

static bool can_be_read_again(const char *path)
{
    struct stat status;
    return strcmp(path, "-") != 0 &&
           (stat(path, &status) != 0 || S_ISREG(status.st_mode) || S_ISDIR(status.st_mode));
}

static int run(int argc, char **argv)
{
    struct ride ride = {.activity = "following the ride"};
    const char *out = NULL;
    const struct option_spec options[] = {
        {OPTION_OPERAND, "RECORDING", NULL, "a capture, or a folder of them", .value = &ride.path,
         .required = true},
        {OPTION_TEXT, "--out", "FILE", "write the settings there, keeping the others that it holds",
         .value = &out},
        RIDE_SPAN_OPTIONS(&ride),
        {0},
    };
    struct config config;
    options_parse(&calibrate_command, options, &config, argc, argv);
    ride_call_settle(&calibrate_command, &ride, NULL, out, &config);
    if (!can_be_read_again(ride.path) || kitti_recognised(ride.path))
        command_wrong_call(
            &calibrate_command,
            "RECORDING must be a capture in a file or a folder, since it is read more than once");

    struct pillion_error error;
    struct calibration calibration;
    if ((out && !merge_into(out, &config, &error)) || !calibration_run(&ride, &config, &calibration, &error))
        return command_failed(&calibrate_command, &error);
    calibration_apply(&calibration, &config);
    calibration_explain(stderr, &calibration, &config);
    if (out && !config_write_file(out, &config, CONFIG_COMMENTED, &error))
        return command_failed(&calibrate_command, &error);
    if (!out)
        config_print(stdout, &config, CONFIG_CHANGED);
    if (calibration_is_complete(&calibration))
        return EXIT_SUCCESS;
    error_set(&error, "this ride does not show everything; only what it shows has been set");
    return command_failed(&calibrate_command, &error);
}
