/* cmd_sim.c: pillion sim, which writes a simulated ride and its truth. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "host/options.h"
#include "tools/pillion/sim/recorder.h"

extern const struct command sim_command;

/* A file is written beside its place and renamed when whole, so a failed run leaves an older one as it was.
 */
struct output {
    char path[PATH_MAX], draft[PATH_MAX + 32]; /* no draft for a pipe or a device */
    FILE *file;
};

static bool make_folders(const char *path, struct pillion_error *error)
{
    char folder[PATH_MAX];
    for (size_t end = 1; end <= strlen(path); end++) {
        if (path[end] != '/' && path[end] != '\0')
            continue;
        snprintf(folder, sizeof folder, "%.*s", (int)end, path);
        if (mkdir(folder, 0777) != 0 && errno != EEXIST)
            return error_set(error, "cannot make the folder %s: %s", folder, strerror(errno));
    }
    return true;
}

static bool output_open(struct output *output, const char *place, const char *name,
                        struct pillion_error *error)
{
    if (snprintf(output->path, sizeof output->path, "%s%s", place, name) >= (int)sizeof output->path)
        return error_set(error, "the path %.100s... is too long", place);
    struct stat status;
    if (lstat(output->path, &status) != 0 || S_ISREG(status.st_mode))
        snprintf(output->draft, sizeof output->draft, "%s.%d.part", output->path, (int)getpid());
    output->file = fopen(*output->draft ? output->draft : output->path, "wb");
    return output->file || error_set(error, "cannot write %s: %s", output->path, strerror(errno));
}

/* Returns whether the file is now whole and in its place. */
static bool output_close(struct output *output, bool keep, struct pillion_error *error)
{
    if (!output->file)
        return keep;
    const bool closed = fclose(output->file) == 0;
    if (keep && !(closed && (!*output->draft || rename(output->draft, output->path) == 0)))
        keep = error_set(error, "cannot write %s: %s", output->path, strerror(errno));
    if (!keep && *output->draft)
        remove(output->draft);
    return keep;
}

static bool write_ride(const struct sim_world *world, const char *out, const char *truth_path,
                       struct pillion_error *error)
{
    static char buffer[1 << 16];
    struct output capture = {.path = "standard output"}, truth = {0};
    bool ok = true;
    if (strcmp(out, "-") == 0)
        capture.file = stdout;
    else
        ok = make_folders(out, error) && output_open(&capture, out, "/ride.pcap", error);
    if (ok && truth_path)
        ok = output_open(&truth, truth_path, "", error);
    else if (ok && capture.file != stdout)
        ok = output_open(&truth, out, "/truth.jsonl", error);
    if (ok) {
        setvbuf(capture.file, buffer, _IOFBF, sizeof buffer);
        if (!sim_record(world, capture.file, truth.file))
            ok = error_set(error, "cannot write %s: %s", ferror(capture.file) ? capture.path : truth.path,
                           strerror(errno));
    }
    /* The truth first: whoever reads a pipe takes its end to mean that both are done. */
    return output_close(&capture, output_close(&truth, ok, error), error);
}

static int bad_scene(const struct pillion_error *error)
{
    command_failed(&sim_command, error);
    return EXIT_WRONG_CALL;
}

static int simulate(const struct scene *scene, const char *name, const struct sim_take *take, const char *out,
                    const char *truth)
{
    struct pillion_error cause, error;
    struct sim_world world;
    int status = EXIT_SUCCESS;
    if (!sim_world_build(&world, scene, take, &cause)) {
        error_set(&error, "%s: %s", name, cause.text);
        status = bad_scene(&error);
    } else if (!write_ride(&world, out, truth, &error)) {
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

    struct pillion_error error;
    struct scene scene;
    const int status = scene_load(&scene, name, with, &error) ? simulate(&scene, name, &take, out, truth)
                                                              : bad_scene(&error);
    scene_free(&scene);
    return status;
}

const struct command sim_command = {"pillion sim", "Simulate a ride: the sensors' bytes, and the truth.",
                                    "pillion sim road --pass 1 --out ride", run};
