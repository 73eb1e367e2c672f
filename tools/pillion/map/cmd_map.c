/* cmd_map.c: pillion map, which makes a prior map from a ride or from a PCD cloud. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "storage/safe_file.h"
#include "tools/pillion/common/ride_call.h"
#include "tools/pillion/map/cloud_map.h"
#include "tools/pillion/map/loop_closing.h"
#include "tools/pillion/map/pcd_header.h"
#include "tools/pillion/map/ride_map.h"

static int run(int argc, char **argv);

const struct command map_command = {
    .name = "pillion map",
    .summary = "Make a prior map from a ride, without the traffic that passed.\n"
               "RECORDING is whatever replay takes, or a PCD cloud from other software (metres, z up).",
    .example = "pillion map survey.pcap --out town.map",
    .run = run,
};

static void print_size(const struct map_header *header)
{
    const double megabytes = (double)header->file_bytes / 1e6;
    printf("size            %.2f MB in %" PRIu32 " tiles", megabytes, header->tile_count);
    if (header->length_m > 100)
        printf(", %.2f MB per km", megabytes / header->length_m * 1000);
    printf("\n");
}

/* A stretch is a run of pieces with the same weakness. */
static void print_weak_stretches(const struct survey *survey)
{
    const struct piece *pieces = survey->pieces.items, *end = pieces + survey->pieces.count;
    int count = 0;
    for (const struct piece *piece = pieces; piece < end; piece++)
        count += piece->weakness != WEAK_NOT && (piece == pieces || piece[-1].weakness != piece->weakness);
    printf("weak stretches  %d\n", count);
    for (const struct piece *first = pieces, *next; first < end; first = next) {
        for (next = first; next < end && next->weakness == first->weakness;)
            next++;
        if (first->weakness != WEAK_NOT)
            printf("  %.0f to %.0f m, %.0f s in: %s\n", first->from_m, next[-1].to_m, first->from_s,
                   first->weakness == WEAK_BARE ? "few landmarks, so the map may be hard to find or to hold"
                                                : "the pose was lost, so the map may be broken here");
    }
}

static void print_loops(const struct loop_summary *loops)
{
    printf("loops closed    %d", loops->loops);
    if (loops->loops > 0)
        printf(", by %d %s; the widest gap was %.3f m and is %.3f m", loops->matches,
               loops->matches == 1 ? "match" : "matches", loops->gap_before_m, loops->gap_after_m);
    printf("\n");
}

static bool map_ride(struct ride ride, const struct config *config, const char *out,
                     struct pillion_error *error)
{
    struct survey survey;
    struct loop_summary loops = {0};
    double removed_share = 0;
    bool ok = survey_run(&survey, ride, config, out, error) &&
              close_loops(&survey, config_use_vector(config), &loops, error);
    struct map_header header = {.length_m = survey.length_m, .loops_closed = (uint32_t)loops.loops};
    ok = ok && ride_map_write(&survey, out, &header, &removed_share, error);
    if (ok) {
        printf("length          %.0f m, ridden in %.0f s\n", survey.length_m, survey.duration_s);
        print_size(&header);
        print_loops(&loops);
        printf("seen through    %.1f%% of what stood above the ground, and removed\n", 100 * removed_share);
        print_weak_stretches(&survey);
    }
    survey_free(&survey);
    return ok;
}

static bool map_cloud(const char *path, const char *out, struct pillion_error *error)
{
    struct map_header header;
    struct cloud_summary cloud;
    if (!cloud_map_write(path, out, &header, &cloud, error))
        return false;
    printf("points          %" PRIu64 "\n", cloud.points);
    print_size(&header);
    printf("open ground     %d square metres, where a bike can find the map\n",
           cloud.ridable_strips * STRIP_M * TILE_M);
    if (cloud.step_m > 0.02)
        fprintf(
            stderr,
            "%s: warning: 4-byte floats round coordinates this large by up to %.2f m, which blurs the map; "
            "save the cloud with 8-byte x, y and z, or shifted near to zero\n",
            path, cloud.step_m / 2);
    if (cloud.ridable_strips == 0)
        fprintf(stderr,
                "%s: warning: the cloud shows no open ground, so this map will never be found; it must "
                "include the road, in metres, with z up\n",
                path);
    return true;
}

static int run(int argc, char **argv)
{
    struct ride ride = {.activity = "riding"};
    const char *out = NULL;
    const struct option_spec options[] = {
        {OPTION_OPERAND, "RECORDING", NULL, "the survey", .value = &ride.path, .required = true},
        {OPTION_TEXT, "--out", "FILE", "the map to write; temporary files go beside it", .value = &out,
         .required = true},
        RIDE_SPAN_OPTIONS(&ride),
        {0},
    };
    struct config config;
    options_parse(&map_command, options, &config, argc, argv);
    const bool cloud = pcd_recognised(ride.path);
    if (cloud && (ride.from_s > 0 || ride.to_s > 0))
        command_wrong_call(&map_command, "--from and --to are for rides, and %s is a cloud", ride.path);
    if (strcmp(out, "-") == 0)
        command_wrong_call(&map_command, "--out must name a file: a map is not written in order");
    ride_call_settle(&map_command, &ride, NULL, NULL, &config);
    config.map.file[0] = '\0'; /* the bike's settings may name the very map that is being made */
    output_guard(&map_command, out, OUTPUT_MAP, ride.path, &config);

    /* A place that cannot be written to is better found out now than after an hour's ride. */
    struct pillion_error error;
    struct safe_file trial;
    if (!safe_file_open(&trial, out, &error))
        return command_failed(&map_command, &error);
    safe_file_discard(&trial);
    const bool ok = cloud ? map_cloud(ride.path, out, &error) : map_ride(ride, &config, out, &error);
    return ok ? EXIT_SUCCESS : command_failed(&map_command, &error);
}
