#include "storage/run_room.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define SPARE_DISK_BYTES INT64_C(64000000) /* for the log, and for what is written while room is made */
#define LEAST_FILE_BYTES INT64_C(250000)   /* a sweep of an HDL-32E */
enum { LEAST_FILES = 4, SPARE_DISK_PART = 8 };

struct stored {
    struct run run;
    int capture;
    int64_t bytes;
};

struct stock {
    struct stored *removable; /* in the order in which they go */
    int count, capacity;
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
    stock->removable[stock->count++] = stored;
    stock->removable_bytes += stored.bytes;
    return true;
}

static void take_stock_of_run(struct stock *stock, const struct room_request *request, int number)
{
    char path[PATH_MAX];
    const struct run run = {request->run.dir, number};
    const bool own = number == request->run.number;
    const bool pinned = access(run_path(&run, RUN_KEEP, path), F_OK) == 0 ||
                        access(run_path(&run, "", path), W_OK) != 0 || (!own && run_is_being_recorded(&run));
    const struct numbers captures = run_captures_in(run_path(&run, "", path));
    for (int i = 0; i < captures.count; i++) {
        struct stat status;
        if (lstat(run_capture_path(&run, captures.values[i], path), &status) != 0 || !S_ISREG(status.st_mode))
            continue;
        if (own && captures.values[i] >= request->capture)
            stock->open_bytes += status.st_size;
        else if (pinned || !add_removable(stock, (struct stored){run, captures.values[i], status.st_size}))
            stock->pinned_bytes += status.st_size;
    }
    free(captures.values);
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

static void remove_if_emptied(const struct run *run)
{
    char path[PATH_MAX];
    const struct numbers left = run_captures_in(run_path(run, "", path));
    free(left.values);
    if (left.count == 0)
        run_remove_remains(run);
}

static void remove_oldest(const struct stock *stock, const struct room_request *request, int64_t excess_bytes,
                          bool for_the_disk)
{
    for (int i = 0; i < stock->count && excess_bytes > 0; i++) {
        const struct stored *stored = &stock->removable[i];
        char path[PATH_MAX];
        if (unlink(run_capture_path(&stored->run, stored->capture, path)) == 0)
            request->removed(path, stored->bytes, for_the_disk);
        excess_bytes -= stored->bytes;
        const bool last_of_run = i + 1 == stock->count || stored[1].run.number != stored->run.number;
        if (last_of_run && stored->run.number != request->run.number)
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
    if (possible)
        remove_oldest(&stock, request, stock.removable_bytes + file_bytes - room_bytes, for_the_disk);
    else
        error_set(error, "%s: %s", request->run.dir,
                  for_the_disk ? "the disk is full of files that are not to be removed"
                               : "the runs marked to keep, or still being recorded, fill record.max_mb");
    free(stock.removable);
    return possible ? file_bytes : 0;
}
