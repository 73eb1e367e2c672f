/* main.c: pilliond's command line. */
#include <signal.h>
#include <stdlib.h>

#include "daemon/daemon.h"
#include "host/options.h"

static const struct command command = {
    .name = "pilliond",
    .summary = "Track the traffic around a motorcycle from its LiDAR and IMU, and publish it over ZeroMQ.",
    .example = "pilliond --set imu.device=/dev/ttyUSB0 --map town.map",
};

int main(int argc, char **argv)
{
    const char *map = NULL;
    const struct option_spec options[] = {
        {OPTION_TEXT, "--map", "FILE", "prior map, from 'pillion map'", .value = &map},
        {0},
    };
    struct config config;
    options_parse(&command, options, &config, argc, argv);
    command_set(&command, &config, "map.file", map);
    command_check_signals(&command, &config.can);

    /* A closed log or a limit on the size of files is an error to report, and no reason to die. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    struct pillion_error error;
    return daemon_run(&config, &error) ? EXIT_SUCCESS : command_failed(&command, &error);
}
