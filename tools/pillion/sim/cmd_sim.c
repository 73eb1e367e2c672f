/* cmd_sim.c: pillion sim, which writes a simulated ride and its truth. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "host/options.h"
#include "tools/pillion/common/output.h"
#include "tools/pillion/sim/recorder.h"

extern const struct command sim_command;

/* truth is empty for none. */
struct places {
    const char *folder; /* NULL for a capture on standard output */
    char capture[PATH_MAX + 16], truth[PATH_MAX + 16];
};

static void choose_places(struct places *places, const char *scene, const char *out, const char *truth)
{
    *places = (struct places){.folder = strcmp(out, "-") == 0 ? NULL : out, .capture = "-"};
    if (places->folder) {
        snprintf(places->capture, sizeof places->capture, "%s/ride.pcap", out);
        snprintf(places->truth, sizeof places->truth, "%s/truth.jsonl", out);
    }
    if (truth)
        snprintf(places->truth, sizeof places->truth, "%s", truth);
    if (strcmp(places->capture, places->truth) == 0 || is_same_file(places->capture, places->truth))
        command_wrong_call(&sim_command, "--truth would overwrite the capture");
    output_guard(&sim_command, places->capture, OUTPUT_SIMULATION, scene, NULL);
    output_guard(&sim_command, places->truth, OUTPUT_RESULT, scene, NULL);
}

static bool write_ride(const struct sim_world *world, const struct places *places,
                       struct pillion_error *error)
{
    static char buffer[1 << 16];
    struct output capture = {0}, truth = {0};
    bool ok = (!places->folder || make_folders(places->folder, 0777, error)) &&
              output_open(&capture, places->capture, error) &&
              (!*places->truth || output_open(&truth, places->truth, error));
    if (ok) {
        setvbuf(capture.stream, buffer, _IOFBF, sizeof buffer);
        ok = sim_record(world, capture.stream, truth.stream) ||
             output_is_sound(ferror(capture.stream) ? &capture : &truth, error);
    }
    /* The truth first: whoever reads a pipe takes its end to mean that both are done. */
    return output_close(&capture, output_close(&truth, ok, error), error);
}

static int bad_scene(const struct pillion_error *error)
{
    command_failed(&sim_command, error);
    return EXIT_WRONG_CALL;
}

static int simulate(const struct scene *scene, const char *name, const struct sim_take *take,
                    const struct places *places)
{
    struct pillion_error cause, error;
    struct sim_world world;
    int status = EXIT_SUCCESS;
    if (!sim_world_build(&world, scene, take, &cause)) {
        error_set(&error, "%s: %s", name, cause.text);
        status = bad_scene(&error);
    } else if (!write_ride(&world, places, &error)) {
        status = command_failed(&sim_command, &error);
    } else if (world.left_out > 0) {
        fprintf(stderr, "%s: the road had no room for %d of the generated road users\n", sim_command.name,
                world.left_out);
    }
    sim_world_free(&world);
    return status;
}

static int run(int argc, char **argv)
{
    const char *name = NULL, *out = NULL, *truth = NULL, *with = NULL;
    bool list = false;
    struct sim_take take = {.seed = 1, .pass = 1};
    const struct option_spec options[] = {
        {OPTION_OPERAND, "SCENE", NULL, "a scene file, or the name of a shipped scene", &name, 0, 0, false},
        {OPTION_TEXT, "--out", "DIR", "folder for ride.pcap and truth.jsonl; - streams the capture", &out, 0,
         0, false},
        {OPTION_TEXT, "--truth", "FILE", "write the truth here instead", &truth, 0, 0, false},
        {OPTION_INT, "--seed", "N", "chooses the world (default 1)", &take.seed, 0, INT_MAX, false},
        {OPTION_INT, "--pass", "N", "chooses traffic and noise (default 1); 0 is the survey", &take.pass, 0,
         INT_MAX, false},
        {OPTION_TEXT, "--with", "YAML", "scene keys to override, as in 'rain: 1, lidar.rpm: 1200'", &with, 0,
         0, false},
        {OPTION_FLAG, "--reverse", NULL, "ride the route from its end to its start", &take.reverse, 0, 0,
         false},
        {OPTION_REAL, "--start", "M", "join the ride after this many metres", &take.start_m, 0, 1e7, false},
        {OPTION_REAL, "--wait", "S", "stand still for this long first", &take.wait_s, 0, 3600, false},
        {OPTION_REAL, "--duration", "S", "stop after this many seconds", &take.duration_s, 0.1,
         SIM_MAX_DURATION_S, false},
        {OPTION_FLAG, "--list", NULL, "print the names of the shipped scenes", &list, 0, 0, false},
        {0},
    };
    options_parse(&sim_command, options, NULL, argc, argv);
    if (list) {
        for (const struct embedded_file *shipped = shipped_scenes; shipped->name; shipped++)
            printf("%.*s\n", scene_name_length(shipped), shipped->name);
        return EXIT_SUCCESS;
    }
    if (!name || !out || !*out)
        command_wrong_call(&sim_command, "needs a SCENE and --out DIR");
    if (strcmp(out, "-") == 0 && isatty(STDOUT_FILENO))
        command_wrong_call(&sim_command, "--out - writes a binary capture; pipe it into a program");

    struct places places;
    choose_places(&places, name, out, truth);

    struct pillion_error error;
    struct scene scene;
    const int status =
        scene_load(&scene, name, with, &error) ? simulate(&scene, name, &take, &places) : bad_scene(&error);
    scene_free(&scene);
    return status;
}

const struct command sim_command = {"pillion sim", "Simulate a ride: the sensors' bytes, and the truth.",
                                    "pillion sim road --pass 1 --out ride", run};
