/* cmd_map.c: pillion map, which makes a prior map from rides or from PCD clouds. */
#include <errno.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>

#include "tools/pillion/common/ride_call.h"
#include "tools/pillion/map/pcd_header.h"
#include "tools/pillion/map/summary.h"

static int run(int argc, char **argv);

const struct command map_command = {
    .name = "pillion map",
    .summary =
        "Make a prior map from rides that overlap, without the traffic that passed.\n"
        "A RECORDING is whatever replay takes. Or give PCD clouds from other software, or a folder of them\n"
        "(metres, z up).",
    .example = "pillion map survey.pcap --out town.map",
    .run = run,
};

struct call {
    struct option_words inputs;
    struct ride ride;
    const char *onto, *out;
    struct safe_file file;
};

/* Adds the path to clouds if it is a cloud, or its clouds if it is a folder. Returns whether there were any.
 */
static bool list_clouds(const char *path, glob_t *clouds)
{
    char pattern[2 * PATH_MAX + 16], *end = pattern;
    for (const char *c = path; *c && c < path + PATH_MAX; c++) {
        *end = '\\';
        end += *c != '/';
        *end++ = *c;
    }
    snprintf(end, 16, "%s", pcd_recognised(path) ? "" : "/*.[pP][cC][dD]");
    return glob(pattern, clouds->gl_pathv ? GLOB_APPEND : 0, NULL, clouds) == 0;
}

static bool save(struct call *call, struct map_reader *map, struct pillion_error *error)
{
    if (!map_reader_copy(map, call->file.stream))
        return error_set(error, "%s: cannot write: %s", call->out, strerror(errno));
    return safe_file_commit(&call->file, error);
}

static bool map_clouds(struct call *call, const glob_t *clouds, struct pillion_error *error)
{
    struct cloud_summary cloud;
    struct map_reader *map =
        cloud_map_make(clouds->gl_pathv, (int)clouds->gl_pathc, call->out, &cloud, error);
    const bool ok = map && save(call, map, error);
    if (ok)
        summarise_cloud(call->inputs.words[0], &cloud, map_reader_header(map));
    map_reader_close(map);
    return ok;
}

/* Each ride has its own settings. Those may name the very map that is being made, which is not used. */
static bool survey_ride(const struct call *call, const char *path, struct config *config,
                        struct mapped_ride *out, struct pillion_error *error)
{
    struct ride ride = call->ride;
    out->name = ride.path = path;
    ride_call_settle(&map_command, &ride, "", NULL, config);
    return survey_run(&out->survey, ride, config, call->out, error) &&
           close_loops(&out->survey, config_use_vector(config), &out->loops, error);
}

static bool open_onto(const char *path, struct map_reader **map, struct pillion_error *error)
{
    struct map_description old;
    if (!map_describe(path, &old, error))
        return false;
    if (old.damaged_tiles > 0)
        return error_set(error, "%s: %d of its tiles are damaged, so it cannot be extended", path,
                         old.damaged_tiles);
    *map = map_reader_open(path, MAP_REPLAY, error);
    return *map;
}

static bool any_joined(const struct call *call, const struct mapped_ride *rides, struct pillion_error *error)
{
    for (int i = 0; i < call->inputs.count; i++)
        if (rides[i].joined)
            return true;
    return error_set(
        error, "%s%s could not be joined to %s: no stretch with landmarks is shared. Nothing is written",
        rides[0].name, call->inputs.count > 1 ? " and the other rides" : "", call->onto);
}

static bool map_recordings(struct call *call, struct config *config, struct pillion_error *error)
{
    const int count = call->inputs.count;
    struct mapped_ride *rides = calloc((size_t)count, sizeof *rides);
    if (!rides)
        return out_of_memory(error);
    struct map_reader *map = NULL;
    bool ok = !call->onto || open_onto(call->onto, &map, error);
    for (int i = 0; ok && i < count; i++)
        ok = survey_ride(call, call->inputs.words[i], config, &rides[i], error);
    if (ok)
        map = map_rides(rides, count, map, config_use_vector(config), call->out, error);
    ok = ok && map && any_joined(call, rides, error) && save(call, map, error);
    if (ok)
        summarise_rides(rides, count, map_reader_header(map));
    map_reader_close(map);
    for (int i = 0; i < count; i++)
        survey_free(&rides[i].survey);
    free(rides);
    return ok;
}

/* Exits if the call makes no sense, or would destroy something. Fills clouds if that is what the inputs are.
 */
static void check_call(const struct call *call, const struct config *config, glob_t *clouds)
{
    if (output_is_standard(call->out))
        command_wrong_call(&map_command, "--out must name a file");
    const char *cloud = NULL, *ride = NULL;
    for (int i = 0; i < call->inputs.count; i++) {
        const char *path = call->inputs.words[i];
        *(list_clouds(path, clouds) ? &cloud : &ride) = path;
        output_guard(&map_command, call->out, OUTPUT_MAP, path, config);
    }
    const bool has_span = call->ride.from_s > 0 || call->ride.to_s > 0;
    if (cloud && ride)
        command_wrong_call(&map_command,
                           "%s is a cloud and %s is not; map the clouds, then add rides with --onto", cloud,
                           ride);
    if (cloud && (has_span || call->onto))
        command_wrong_call(&map_command, "--from, --to and --onto are for rides, and %s is a cloud", cloud);
    if (has_span && call->inputs.count > 1)
        command_wrong_call(&map_command, "--from and --to are for a single ride");
}

static int run(int argc, char **argv)
{
    struct call call = {.ride.activity = "riding"};
    const struct option_spec options[] = {
        {OPTION_OPERANDS, "RECORDING...", NULL, "the surveys, in any order", .value = &call.inputs,
         .required = true},
        {OPTION_TEXT, "--onto", "FILE", "an older map to extend and bring up to date", .value = &call.onto},
        {OPTION_TEXT, "--out", "FILE", "the map to write; temporary files go beside it", .value = &call.out,
         .required = true},
        RIDE_SPAN_OPTIONS(&call.ride),
        {0},
    };
    struct config config;
    options_parse(&map_command, options, &config, argc, argv);
    config.map.file[0] = '\0';
    glob_t clouds = {0};
    check_call(&call, &config, &clouds);

    /* A place that cannot be written to is better found out now than after an hour's ride. */
    struct pillion_error error;
    const bool ok =
        safe_file_open(&call.file, call.out, &error) &&
        (clouds.gl_pathc > 0 ? map_clouds(&call, &clouds, &error) : map_recordings(&call, &config, &error));
    safe_file_discard(&call.file);
    globfree(&clouds);
    free(call.inputs.words);
    return ok ? EXIT_SUCCESS : command_failed(&map_command, &error);
}
