/* cmd_play.c: pillion play, which stands in for the sensors. */
#include <stdlib.h>
#include <string.h>

#include "host/options.h"
#include "tools/pillion/play/player.h"

static int run(int argc, char **argv);

const struct command play_command = {
    .name = "pillion play",
    .summary =
        "Stand in for the sensors, so that pilliond can run on a recording.\n"
        "Packets go to lidar.port on loopback. The MTi is a pseudo-terminal: its path is printed, and\n"
        "imu.device, if set, becomes a link to it. If can.device is a path, it becomes an SLCAN adapter\n"
        "in the same way. So give pilliond the same settings.",
    .example = "pillion play ride.pcap --set imu.device=/tmp/imu & pilliond --set imu.device=/tmp/imu",
    .run = run,
};

static int run(int argc, char **argv)
{
    struct playing playing = {0};
    const struct option_spec options[] = {
        {OPTION_OPERAND, "RECORDING", NULL, "a capture, a folder of them, or - for standard input",
         .value = &playing.path, .required = true},
        {OPTION_FLAG, "--loop", NULL, "start again 2 s after the end", .value = &playing.loop},
        {OPTION_FLAG, "--wait", NULL, "start when a daemon has configured the MTi", .value = &playing.wait},
        {0},
    };
    struct config config;
    options_parse(&play_command, options, &config, argc, argv);
    if (playing.loop && strcmp(playing.path, "-") == 0)
        command_wrong_call(&play_command, "standard input cannot be played in a loop");

    struct pillion_error error;
    return player_run(&playing, &config, &error) ? EXIT_SUCCESS : command_failed(&play_command, &error);
}
