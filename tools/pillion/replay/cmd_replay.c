/* cmd_replay.c: pillion replay, which runs the pipeline on a recording. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/publisher.h"
#include "report/json.h"
#include "storage/safe_file.h"
#include "tools/pillion/common/pace.h"
#include "tools/pillion/common/ride_call.h"

enum { SUBSCRIBER_WAIT_MS = 300 };

static int run(int argc, char **argv);

const struct command replay_command = {
    .name = "pillion replay",
    .summary = "Run the pipeline on a recording, and write a report per line.\n"
               "RECORDING is a pcap or pcapng file, a folder of them, a KITTI raw drive, or - for a pipe.",
    .example = "pillion replay ride.pcap --map town.map --out reports.jsonl",
    .run = run,
};

struct replay {
    const char *out_path; /* NULL for standard output */
    FILE *out;
    struct safe_file safe; /* its stream is out, or NULL */
    int write_error;
    bool has_sweep;
    struct publisher *publisher;
    struct pace pace;
    char json[REPORT_JSON_SIZE];
};

static bool cannot_write(const struct replay *replay, int cause, struct pillion_error *error)
{
    return error_set(error, "%s: %s", replay->out_path ? replay->out_path : "standard output",
                     strerror(cause));
}

/* An older file is replaced only at the end, so that a recording that is refused does not cost it. A paced
 * replay is there to be watched, and writes in place. */
static bool open_output(struct replay *replay, struct pillion_error *error)
{
    struct stat status;
    if (!replay->out_path)
        replay->out = stdout;
    else if (replay->pace.speed > 0 || stat(replay->out_path, &status) != 0 || !S_ISREG(status.st_mode) ||
             status.st_size == 0)
        replay->out = fopen(replay->out_path, "we");
    else if (safe_file_open(&replay->safe, replay->out_path, error))
        replay->out = replay->safe.stream;
    else
        return false;
    return replay->out || cannot_write(replay, errno, error);
}

/* What was replayed before a damaged place in the recording is kept. */
static bool close_output(struct replay *replay, bool ride_ok, struct pillion_error *error)
{
    if (replay->write_error || (!ride_ok && !replay->has_sweep)) {
        safe_file_discard(&replay->safe);
        return replay->write_error && cannot_write(replay, replay->write_error, error);
    }
    if (replay->safe.stream)
        return safe_file_commit(&replay->safe, error) && ride_ok;
    return fclose(replay->out) == 0 ? ride_ok : cannot_write(replay, errno, error);
}

static bool visit(void *user, const struct report *report, const struct scan *scan)
{
    struct replay *replay = user;
    replay->has_sweep |= scan != NULL;
    pace_wait(&replay->pace, report->t_ns);
    if (replay->publisher)
        publisher_send(replay->publisher, report, scan, 0);
    size_t size = report_json(report, REPORT_WHOLE, NULL, replay->json);
    replay->json[size++] = '\n';
    if (fwrite(replay->json, 1, size, replay->out) == size &&
        (replay->pace.speed == 0 || fflush(replay->out) == 0))
        return true;
    replay->write_error = errno;
    return false;
}

static bool replay_ride(struct replay *replay, struct ride *ride, const struct config *config,
                        struct pillion_error *error)
{
    ride->visit = visit;
    ride->user = replay;
    ride->activity = replay->out_path || !isatty(STDOUT_FILENO) ? "replaying" : NULL;
    return open_output(replay, error) && close_output(replay, ride_run(ride, config, error), error);
}

static int run(int argc, char **argv)
{
    static struct replay replay = {.pace.speed = -1};
    struct ride ride = {0};
    const char *map = NULL;
    bool publish = false;
    const struct option_spec options[] = {
        {OPTION_OPERAND, "RECORDING", NULL, "what to replay", .value = &ride.path, .required = true},
        {OPTION_TEXT, "--out", "FILE", "write the reports there, not to standard output",
         .value = &replay.out_path},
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
    if (replay.out_path && strcmp(replay.out_path, "-") == 0)
        replay.out_path = NULL;
    ride_call_settle(&replay_command, &ride, map, replay.out_path, &config);
    if (replay.pace.speed < 0)
        replay.pace.speed = publish ? 1 : 0;

    struct pillion_error error;
    if (publish && !(replay.publisher = publisher_open(config.feed.endpoint, &error)))
        return command_failed(&replay_command, &error);
    if (publish)
        publisher_await_subscriber(replay.publisher, SUBSCRIBER_WAIT_MS);
    const bool ok = replay_ride(&replay, &ride, &config, &error);
    if (publish)
        publisher_close(replay.publisher);
    return ok ? EXIT_SUCCESS : command_failed(&replay_command, &error);
}
