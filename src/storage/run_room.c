#include "storage/run_room.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "storage/run_marks.h"

#define SPARE_DISK_BYTES INT64_C(64000000) /* for the log, and for what is written while room is made */
#define LEAST_FILE_BYTES INT64_C(250000)   /* a sweep of an HDL-32E */
enum { LEAST_FILES = 4, SPARE_DISK_PART = 8 };

/* In the order in which they go. */
enum worth { WORTH_PLAIN, WORTH_WARNING, WORTH_NEWEST };

struct stored {
    struct run run;
    int capture;
    int64_t bytes;
    int place, run_place; /* in the order of recording: its own, and that of its run's first */
    int warned_capture;   /* where the nearest warning came; 0 if it is not around one */
    enum worth worth;
};

struct stock {
    struct stored *removable; /* in the order of recording, until they are ranked */
    int count, capacity;
    int run_place; /* of the latest run's first */
    int64_t removable_bytes, pinned_bytes;
    int64_t open_bytes; /* what the capture that needs room holds already */
};

static int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static bool add_removable(struct stock *stock, struct stored stored)
{
    if (stock->count == stock->capacity) {
        const int capacity = 2 * stock->capacity + 256;
        struct stored *grown = reallocarray(stock->removable, capacity, sizeof *grown);
        if (!grown)
            return false;
        stock->removable = grown;
        stock->capacity = capacity;
    }
    stored.place = stock->count;
    stored.run_place = stock->run_place;
    stock->removable[stock->count++] = stored;
    stock->removable_bytes += stored.bytes;
    return true;
}

static int by_capture(const void *a, const void *b)
{
    return ((const struct stored *)a)->capture - ((const struct stored *)b)->capture;
}

static int from_warning(const struct stored *stored)
{
    return abs(stored->capture - stored->warned_capture);
}

static void take_mark(void *user, struct run_mark mark)
{
    const struct stock *stock = user;
    const struct stored marked = {.capture = mark.capture, .warned_capture = mark.warned_capture};
    struct stored *stored = bsearch(&marked, stock->removable + stock->run_place,
                                    stock->count - stock->run_place, sizeof marked, by_capture);
    if (stored && (stored->warned_capture == 0 || from_warning(&marked) <= from_warning(stored)))
        stored->warned_capture = mark.warned_capture;
}

static void take_stock_of_run(struct stock *stock, const struct room_request *request, int number)
{
    char path[PATH_MAX];
    const struct run run = {request->run.dir, number};
    const bool own = number == request->run.number;
    const bool pinned = access(run_path(&run, RUN_KEEP, path), F_OK) == 0 ||
                        access(run_path(&run, "", path), W_OK) != 0 || (!own && run_is_being_recorded(&run));
    const struct numbers captures = run_captures_in(run_path(&run, "", path));
    stock->run_place = stock->count;
    for (int i = 0; i < captures.count; i++) {
        struct stat status;
        if (lstat(run_capture_path(&run, captures.values[i], path), &status) != 0 || !S_ISREG(status.st_mode))
            continue;
        if (own && captures.values[i] >= request->capture)
            stock->open_bytes += status.st_size;
        else if (pinned || !add_removable(stock, (struct stored){.run = run,
                                                                 .capture = captures.values[i],
                                                                 .bytes = status.st_size}))
            stock->pinned_bytes += status.st_size;
    }
    free(captures.values);
    const bool removable = stock->count > stock->run_place;
    if (removable)
        run_marks_read(&run, take_mark, stock);
    /* A run's other files go with its last capture. */
    const int64_t kept_bytes = run_kept_bytes(run_path(&run, "", path));
    if (removable && !own) {
        stock->removable[stock->count - 1].bytes += kept_bytes;
        stock->removable_bytes += kept_bytes;
    } else {
        stock->pinned_bytes += kept_bytes;
    }
}

/* The run that is being made is the newest, whatever the numbers of another daemon's. */
static struct stock take_stock(const struct room_request *request)
{
    struct stock stock = {0};
    const struct numbers runs = runs_in(request->run.dir);
    for (int i = 0; i < runs.count; i++)
        if (runs.values[i] != request->run.number)
            take_stock_of_run(&stock, request, runs.values[i]);
    free(runs.values);
    if (request->run.number > 0)
        take_stock_of_run(&stock, request, request->run.number);
    return stock;
}

/* The dearest last: by their worth, then by their age. Around warnings it is the warning's age that counts,
 * and then how near they are to it; what led up to it is dearer than what followed. */
static int by_worth(const void *first, const void *second)
{
    const struct stored *a = first, *b = second;
    if (a->worth != b->worth)
        return (int)a->worth - (int)b->worth;
    if (a->worth != WORTH_WARNING || a->run_place != b->run_place)
        return a->place - b->place;
    if (a->warned_capture != b->warned_capture)
        return a->warned_capture - b->warned_capture;
    return from_warning(a) != from_warning(b) ? from_warning(b) - from_warning(a) : b->place - a->place;
}

/* The newest 3/8 of the room are the end of the last ride, or of this one, and go last of all. Before them go
 * the stretches around warnings, of which only the dearest quarter of the room count as such. */
static void rank(const struct stock *stock, int64_t room_bytes)
{
    int64_t newest_bytes = 0, warning_bytes = 0;
    for (int i = stock->count - 1; i >= 0; i--) {
        struct stored *stored = &stock->removable[i];
        stored->worth = newest_bytes < room_bytes * 3 / 8 ? WORTH_NEWEST
                        : stored->warned_capture > 0      ? WORTH_WARNING
                                                          : WORTH_PLAIN;
        newest_bytes += stored->bytes;
    }
    qsort(stock->removable, stock->count, sizeof *stock->removable, by_worth);
    for (int i = stock->count - 1; i >= 0; i--) {
        struct stored *stored = &stock->removable[i];
        warning_bytes += stored->worth == WORTH_WARNING ? stored->bytes : 0;
        if (stored->worth == WORTH_WARNING && warning_bytes > room_bytes / 4)
            stored->worth = WORTH_PLAIN;
    }
    qsort(stock->removable, stock->count, sizeof *stock->removable, by_worth);
}

static void remove_if_emptied(const struct run *run)
{
    char path[PATH_MAX];
    const struct numbers left = run_captures_in(run_path(run, "", path));
    free(left.values);
    if (left.count == 0) {
        run_remove_kept_files(run_path(run, "", path));
        rmdir(path);
    }
}

static void remove_cheapest(const struct stock *stock, const struct room_request *request,
                            int64_t excess_bytes, bool for_the_disk)
{
    for (int i = 0; i < stock->count && excess_bytes > 0; i++) {
        const struct stored *stored = &stock->removable[i];
        char path[PATH_MAX];
        if (unlink(run_capture_path(&stored->run, stored->capture, path)) == 0)
            request->removed(path, stored->bytes, for_the_disk);
        excess_bytes -= stored->bytes;
        const bool leaves_run =
            excess_bytes <= 0 || i + 1 == stock->count || stored[1].run.number != stored->run.number;
        if (leaves_run && stored->run.number != request->run.number)
            remove_if_emptied(&stored->run);
    }
}

int64_t run_make_room(const struct room_request *request, struct pillion_error *error)
{
    const struct stock stock = take_stock(request);
    const int64_t reachable_bytes = request->free_bytes + stock.open_bytes + stock.removable_bytes;
    const int64_t disk_bytes = reachable_bytes - least(reachable_bytes / SPARE_DISK_PART, SPARE_DISK_BYTES);
    const int64_t cap_bytes = request->cap_bytes - stock.pinned_bytes;
    const bool for_the_disk = disk_bytes < cap_bytes;
    const int64_t room_bytes = least(disk_bytes, cap_bytes);
    const int64_t file_bytes =
        least(request->file_bytes, least(request->cap_bytes, disk_bytes) / LEAST_FILES);

    const bool possible = file_bytes >= LEAST_FILE_BYTES && file_bytes <= room_bytes;
    if (possible && stock.count > 0) {
        rank(&stock, least(request->cap_bytes, disk_bytes));
        remove_cheapest(&stock, request, stock.removable_bytes + file_bytes - room_bytes, for_the_disk);
    }
    if (!possible)
        error_set(error, "%s: %s", request->run.dir,
                  for_the_disk ? "the disk is full of files that are not to be removed"
                               : "the runs marked to keep, or still being recorded, fill record.max_mb");
    free(stock.removable);
    return possible ? file_bytes : 0;
}
