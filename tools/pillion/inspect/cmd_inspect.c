/* cmd_inspect.c: pillion inspect, which describes a file or checks the wiring. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "tools/pillion/common/ride_call.h"
#include "tools/pillion/formats/bag/bag.h"
#include "tools/pillion/inspect/describe.h"
#include "tools/pillion/wiring/wiring.h"

static int run(int argc, char **argv);

const struct command inspect_command = {
    .name = "pillion inspect",
    .summary = "Describe a recording, an Xsens log or a map; or check the sensors' wiring.",
    .example = "pillion inspect ride.pcap --json",
    .run = run,
};

static int run(int argc, char **argv)
{
    const char *path = NULL;
    bool json = false, live = false;
    double listen_s = 5;
    const struct option_spec options[] = {
        {OPTION_OPERAND, "FILE", NULL, "what to describe", .value = &path},
        {OPTION_FLAG, "--json", NULL, "print one JSON object", .value = &json},
        {OPTION_FLAG, "--live", NULL, "listen to the sensors, and say what is wrong with their wiring",
         .value = &live},
        {OPTION_REAL, "--seconds", "N", "how long --live listens; 5 unless given", .value = &listen_s,
         .low = 0.2, .high = 3600},
        {0},
    };
    struct config config;
    options_parse(&inspect_command, options, &config, argc, argv);
    if (live == (path != NULL))
        command_wrong_call(&inspect_command, "give either a FILE or --live");
    if (live)
        return wiring_check(&inspect_command, &config, listen_s, json);

    if (!bag_recognised(path)) /* a bag is described even if a topic must still be chosen */
        ride_call_settings(&inspect_command, path, NULL, &config);
    struct pillion_error error;
    json_t *description = describe_file(path, &config, &error);
    if (!description)
        return command_failed(&inspect_command, &error);
    if (json) {
        json_dumpf(description, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
        putchar('\n');
    } else {
        describe_print(stdout, description);
    }
    json_decref(description);
    if (fflush(stdout) == 0)
        return EXIT_SUCCESS;
    error_set(&error, "standard output: %s", strerror(errno));
    return command_failed(&inspect_command, &error);
}
