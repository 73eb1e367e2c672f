/* cmd_calibrate.c: pillion calibrate, which finds how the sensors are mounted. */
#include <stdlib.h>

#include "storage/config_file.h"
#include "tools/pillion/calibrate/calibration.h"
#include "tools/pillion/calibrate/outlook.h"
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

static bool calibrate(const struct ride *ride, struct config *config, const char *out,
                      struct pillion_error *error)
{
    struct config saved = *config;
    if (out) {
        /* What was measured with a tape may stand only in the file that is to be written. */
        output_guard_settings(&calibrate_command, out, config);
        config_changes_apply(options_given_settings(), config);
        config_defaults(&saved);
        output_guard_settings(&calibrate_command, out, &saved);
    }
    struct calibration calibration;
    if (!calibration_run(ride, config, &calibration, error))
        return false;
    struct config_changes found;
    calibration_changes(&calibration, &saved.bike, &found);
    config_changes_apply(&found, config);
    calibration_explain(stderr, &calibration, config);
    struct outlook outlook = {0};
    if (calibration.has_shape && !outlook_find(ride, config, &outlook, error))
        return false;
    outlook_explain(stderr, &outlook, &config->alerts);
    if (!out)
        config_print(stdout, config, CONFIG_CHANGED);
    if (!calibration_is_complete(&calibration))
        return error_set(error, "this ride does not show everything%s%s%s", out ? ", so " : "",
                         out ? out : "", out ? " is left as it was" : "");
    return !out || config_save(out, &found, CONFIG_COMMENTED, error);
}

static int run(int argc, char **argv)
{
    struct ride ride = {.activity = "following the ride"};
    const char *out = NULL;
    const struct option_spec options[] = {
        {OPTION_OPERAND, "RECORDING", NULL, "a capture, a folder of them, or a ROS bag", .value = &ride.path,
         .required = true},
        {OPTION_TEXT, "--out", "FILE",
         "put what was found there, keeping its other settings and its comments", .value = &out},
        RIDE_SPAN_OPTIONS(&ride),
        {0},
    };
    struct config config;
    options_parse(&calibrate_command, options, &config, argc, argv);
    ride_call_settle(&calibrate_command, &ride, NULL, NULL, &config);
    if (ride_is_stream(ride.path) || kitti_recognised(ride.path))
        command_wrong_call(
            &calibrate_command,
            "RECORDING must be a capture or a bag, in a file or a folder, since it is read more than once");

    struct pillion_error error;
    return calibrate(&ride, &config, out && !output_is_standard(out) ? out : NULL, &error)
               ? EXIT_SUCCESS
               : command_failed(&calibrate_command, &error);
}
