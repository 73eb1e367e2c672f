/* cmd_tour.c: pillion tour, which publishes a simulated ride that shows every alert and fault. */
#include <stdlib.h>
#include <string.h>

#include "host/options.h"
#include "tools/pillion/tour/tour.h"

static int run(int argc, char **argv);

const struct command tour_command = {
    .name = "pillion tour",
    .summary = "Publish, in a loop, a simulated ride that shows every alert and fault.\n"
               "The feed is at feed.endpoint, and standard output tells what it is showing.",
    .example = "pillion tour & pillion view",
    .run = run,
};

static int run(int argc, char **argv)
{
    struct tour tour = {.speed = 1};
    const char *only = NULL;
    const struct option_spec options[] = {
        {OPTION_TEXT, "--only", "PART", "alerts or faults", .value = &only},
        {OPTION_FLAG, "--once", NULL, "stop at the end", .value = &tour.once},
        {OPTION_FLAG, "--wait", NULL, "begin each run when someone has subscribed", .value = &tour.wait},
        {OPTION_REAL, "--speed", "X", "times real time (1); 0 is as fast as it goes", .value = &tour.speed,
         .high = 1e6},
        {OPTION_TEXT, "--scene", "SCENE", "ride another scene of pillion sim", .value = &tour.scene},
        {0},
    };
    struct config config;
    options_parse(&tour_command, options, &config, argc, argv);
    config.lidar.calibrated = true; /* the simulator mounts its sensors as the defaults say */
    config.map.file[0] = '\0';
    if (!tour.scene)
        tour.scene = "tour", tour.mapped_scene = "bend";
    tour.alerts = !only || strcmp(only, "alerts") == 0;
    tour.faults = !only || strcmp(only, "faults") == 0;
    if (!tour.alerts && !tour.faults)
        command_wrong_call(&tour_command, "--only is '%s', expected alerts or faults", only);

    struct pillion_error error;
    return tour_run(&tour, &config, &error) ? EXIT_SUCCESS : command_failed(&tour_command, &error);
}
