/* bench-stages: the CPU time of each stage of each sweep, from packets to JSON.
 *
 * Packets are read a batch at a time while the clock is stopped. Stopping it round each packet would cost as
 * much as decoding one, since the thread's clock is a system call. */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "host/clock.h"
#include "host/options.h"
#include "pipeline/core.h"
#include "report/json.h"
#include "storage/capture.h"
#include "storage/map_reader.h"
#include "tools/pillion/export/pcd.h"

enum { BATCH = 64, LARGEST_DATAGRAM = 1500, COLUMN_JSON = STAGE_COUNT, COLUMNS };

static const char *const column_names[COLUMNS] = {
    [STAGE_DECODE] = "decode",     [STAGE_EGO] = "ego",       [STAGE_GROUND] = "ground",
    [STAGE_LOCATE] = "locate",     [STAGE_DETECT] = "detect", [STAGE_TRACK] = "track",
    [STAGE_REMEMBER] = "remember", [STAGE_ROAD] = "road",     [STAGE_ALERTS] = "alerts",
    [COLUMN_JSON] = "json"};

struct bench {
    const char *folder;
    long sample_every, sweeps;
    FILE *reports;
    int64_t mark_ns, spent_ns[COLUMNS];
    bool failed;
    struct pillion_error error;
    struct datagram batch[BATCH];
    uint8_t bytes[BATCH][LARGEST_DATAGRAM];
    char json[REPORT_JSON_SIZE];
};

static void start_clock(struct bench *bench)
{
    bench->mark_ns = system_clock_ns(CLOCK_THREAD_CPUTIME_ID);
}

static void charge(struct bench *bench, int column)
{
    const int64_t since_ns = bench->mark_ns;
    start_clock(bench);
    bench->spent_ns[column] += bench->mark_ns - since_ns;
}

static void stage_done(void *user, enum stage stage)
{
    struct bench *bench = user;
    charge(bench, (int)stage);
    if (stage != STAGE_COUNT - 1)
        return;
    for (int column = 0; column < COLUMNS; column++)
        printf("%.4f%c", seconds(bench->spent_ns[column]) * 1e3, column + 1 < COLUMNS ? ' ' : '\n');
    memset(bench->spent_ns, 0, sizeof bench->spent_ns);
    start_clock(bench);
}

static void sample(struct bench *bench, const struct report *report, const struct scan *scan)
{
    if (bench->sample_every > 0 && ++bench->sweeps % bench->sample_every == 0 && report->ego.on_map) {
        char path[4096];
        snprintf(path, sizeof path, "%s/%" PRIu64 ".pcd", bench->folder, report->seq);
        bench->failed |= !pcd_write_scan(scan, path, &bench->error);
    }
}

static void take_report(void *user, const struct report *report, const struct scan *scan)
{
    struct bench *bench = user;
    report_json(report, REPORT_WHOLE, NULL, bench->json);
    charge(bench, COLUMN_JSON);
    fprintf(bench->reports, "%s\n", bench->json);
    if (scan)
        sample(bench, report, scan);
    start_clock(bench);
}

/* Returns how many datagrams it read; fewer than BATCH at the end. */
static int read_batch(struct bench *bench, struct capture *capture)
{
    int count = 0;
    enum read_result result = READ_OK;
    while (count < BATCH &&
           (result = capture_next(capture, &bench->batch[count], &bench->error)) == READ_OK) {
        struct datagram *datagram = &bench->batch[count];
        if (datagram->size <= LARGEST_DATAGRAM)
            datagram->bytes = memcpy(bench->bytes[count++], datagram->bytes, datagram->size);
    }
    bench->failed |= result == READ_FAILED;
    return count;
}

static bool time_capture(struct bench *bench, struct capture *capture, const struct config *config,
                         const struct map_source *map)
{
    struct core *core =
        core_create(config, map, (struct core_hooks){take_report, bench, {stage_done, bench}});
    if (!core)
        return error_set(&bench->error, "out of memory");
    core_show_points(core, bench->sample_every > 0);
    for (int column = 0; column < COLUMNS; column++)
        printf("%s%c", column_names[column], column + 1 < COLUMNS ? ' ' : '\n');
    for (int count = BATCH; count == BATCH && !bench->failed;) {
        count = read_batch(bench, capture);
        start_clock(bench);
        for (int i = 0; i < count; i++)
            core_datagram(core, &bench->batch[i]);
        charge(bench, STAGE_DECODE);
    }
    start_clock(bench);
    core_finish(core);
    core_destroy(core);
    return !bench->failed;
}

static bool run(struct bench *bench, const char *recording, const struct config *config)
{
    char path[4096];
    snprintf(path, sizeof path, "%s/reports.jsonl", bench->folder);
    bench->reports = fopen(path, "we");
    if (!bench->reports)
        return error_set(&bench->error, "%s: %s", path, strerror(errno));
    struct capture *capture = capture_open(recording, &bench->error);
    const bool wants_map = capture && config->map.file[0];
    struct map_reader *map = wants_map ? map_reader_open(config->map.file, MAP_REPLAY, &bench->error) : NULL;
    bool ok = capture && (map || !wants_map) && time_capture(bench, capture, config, map_reader_source(map));
    map_reader_close(map);
    capture_close(capture);
    if (fclose(bench->reports) != 0 && ok)
        ok = error_set(&bench->error, "%s: %s", path, strerror(errno));
    return ok;
}

int main(int argc, char **argv)
{
    static const struct command command = {
        "bench-stages", "Prints the milliseconds of CPU that each stage takes, a line per sweep.",
        "bench-stages ride.pcap --set map.file=road.map --out /tmp", NULL};
    static struct bench bench;
    static struct config config;
    const char *recording = NULL;
    const struct option_spec options[] = {
        {OPTION_OPERAND, "CAPTURE", NULL, "a capture, or - for standard input", &recording, .required = true},
        {OPTION_TEXT, "--out", "DIR", "folder for reports.jsonl and the samples", &bench.folder,
         .required = true},
        {OPTION_INT, "--sample-every", "N", "write every Nth sweep, if on the map, as SEQ.pcd",
         &bench.sample_every, 1, 1e9, false},
        {0}};
    options_parse(&command, options, &config, argc, argv);
    return run(&bench, recording, &config) ? EXIT_SUCCESS : command_failed(&command, &bench.error);
}
