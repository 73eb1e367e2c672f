/* cmd_replay.c: pillion replay, which runs the pipeline on a recording. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "host/publisher.h"
#include "report/json.h"
#include "tools/pillion/common/pace.h"
#include "tools/pillion/common/ride_call.h"

enum { SUBSCRIBER_WAIT_MS = 300 };

static int run(int argc, char **argv);

const struct command replay_command = {
    .name = "pillion replay",
    .summary = "Run the pipeline on a recording, and write a report per line.\n"
               "RECORDING is a capture, a folder of them, a ROS bag, a KITTI drive, or - for a pipe.",
    .example = "pillion replay ride.pcap --map town.map --out reports.jsonl",
    .run = run,
};

struct replay {
    struct output out;
    bool watched; /* each report is passed on as it comes */
    bool has_sweep, write_failed;
    struct pillion_error write_error;
    struct publisher *publisher;
    struct pace pace;
    char json[REPORT_JSON_SIZE];
};

static bool visit(void *user, const struct report *report, const struct scan *scan)
{
    struct replay *replay = user;
    replay->has_sweep |= scan != NULL;
    pace_wait(&replay->pace, report->t_ns);
    if (NETWORKED && replay->publisher)
        publisher_send(replay->publisher, report, scan, 0);
    size_t size = report_json(report, REPORT_WHOLE, NULL, replay->json);
    replay->json[size++] = '\n';
    fwrite(replay->json, 1, size, replay->out.stream);
    replay->write_failed =
        !(replay->watched ? output_show : output_is_sound)(&replay->out, &replay->write_error);
    return !replay->write_failed;
}

static bool replay_ride(struct replay *replay, struct ride *ride, const struct config *config,
                        const char *out, struct pillion_error *error)
{
    ride->visit = visit;
    ride->user = replay;
    ride->reports_only = !replay->publisher;
    ride->activity = !output_is_standard(out) || !isatty(STDOUT_FILENO) ? "replaying" : NULL;
    replay->watched = replay->pace.speed > 0 || ride_is_stream(ride->path);
    if (!output_open(&replay->out, out, error))
        return false;
    const bool ride_ok = ride_run(ride, config, error);
    if (replay->write_failed)
        *error = replay->write_error;
    /* What was replayed before a damaged place in the recording is kept. */
    const bool keep = !replay->write_failed && (ride_ok || replay->has_sweep);
    return output_close(&replay->out, keep, error) && ride_ok;
}

static int run(int argc, char **argv)
{
    static struct replay replay = {.pace.speed = -1};
    struct ride ride = {0};
    const char *map = NULL, *out = "-";
    bool publish = false;
    const struct option_spec options[] = {
        {OPTION_OPERAND, "RECORDING", NULL, "what to replay", .value = &ride.path, .required = true},
        {OPTION_TEXT, "--out", "FILE", "write the reports there, not to standard output", .value = &out},
        {OPTION_FLAG, "--publish", NULL, "publish them on feed.endpoint too, as the daemon does",
         .value = &publish},
        {OPTION_REAL, "--speed", "X",
         "times real time; 0, as fast as it goes, or 1 with --publish, unless given",
         .value = &replay.pace.speed, .high = 1e6},
        RIDE_OPTIONS(&ride, &map),
        {0},
    };
    struct config config;
    options_parse(&replay_command, options, &config, argc, argv);
    ride_call_settle(&replay_command, &ride, map, out, &config);
    if (replay.pace.speed < 0)
        replay.pace.speed = publish ? 1 : 0;

    struct pillion_error error;
    if (NETWORKED && publish && !(replay.publisher = publisher_open(config.feed.endpoint, &error)))
        return command_failed(&replay_command, &error);
    if (NETWORKED && publish)
        publisher_await_subscriber(replay.publisher, SUBSCRIBER_WAIT_MS);
    const bool ok = replay_ride(&replay, &ride, &config, out, &error);
    if (NETWORKED && publish)
        publisher_close(replay.publisher);
    return ok ? EXIT_SUCCESS : command_failed(&replay_command, &error);
}
