/* A run's journal, read to its events; and the same bytes as the run's marks. */
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "fuzz.h"
#include "storage/run_marks.h"
#include "tools/pillion/events/listing.h"

static char dir[] = "/tmp/fuzz-journal-XXXXXX";
static const struct run run = {dir, 1};

static void remove_run(void)
{
    char folder[PATH_MAX];
    run_remove_kept_files(run_path(&run, "", folder));
    rmdir(folder);
    rmdir(dir);
}

static void make_run(const char *file)
{
    static bool made;
    char path[PATH_MAX];
    if (made)
        return;
    made = mkdtemp(dir) && atexit(remove_run) == 0 && mkdir(run_path(&run, "", path), RUN_FOLDER_MODE) == 0 &&
           symlink(file, run_path(&run, RUN_JOURNAL, path)) == 0 &&
           symlink(file, run_path(&run, RUN_MARKS, path)) == 0;
    REQUIRE(made);
}

static void check_mark(void *user, struct run_mark mark)
{
    (void)user;
    REQUIRE(mark.capture > 0 && mark.warned_capture > 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    make_run(fuzz_file(data, size));
    run_marks_read(&run, check_mark, NULL);

    char folder[PATH_MAX];
    struct config config;
    config_defaults(&config);
    const struct ride ride = {.path = run_path(&run, "", folder), .from_s = (double)(size % 3)};
    struct ride_events events = {0};
    struct pillion_error error = {0};
    if (!events_as_published(&ride, &config, folder, (int)(size % 2), &events, &error))
        fuzz_require_message(&error);
    const struct ride_event *all = events.list.items;
    for (int i = 0; i < events.list.count; i++)
        REQUIRE(all[i].event.t_ns <= all[i].event.peak_ns && all[i].event.peak_ns <= all[i].event.until_ns);
    REQUIRE(isfinite(events.ridden.m) && isfinite(events.ridden.s));

    struct listing listing = {.out = stdout, .form = size / 2 % 3, .unavailable = true};
    listing_add(&listing, "run", "as published", &events);
    listing_end(&listing);
    free(events.list.items);
    return 0;
}
