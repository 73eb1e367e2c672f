#include "host/recorder.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "host/byte_queue.h"
#include "host/clock.h"
#include "host/log.h"
#include "report/journal.h"
#include "storage/pcap_record.h"
#include "storage/run_marks.h"
#include "storage/run_notes.h"
#include "storage/run_room.h"

#define BYTES_PER_MB INT64_C(1000000)
#define TICK_NS (50 * NS_PER_MS)
#define FINISH_NS (3 * NS_PER_S)

enum { TICKS_PER_SYNC = 10, LINE_QUEUE_BYTES = 1 << 18 };

/* The writer moves the queue into the page cache, which outlives the process. The keeper syncs and removes
 * files, which can take seconds on a memory card and must not hold up the writer. */
struct recorder {
    struct config config;
    struct run_notes notes;
    _Atomic int64_t file_limit_bytes;
    pthread_mutex_t room_lock;
    pthread_t writer, keeper;
    atomic_bool stopped, finishing, writer_done;

    struct run run;     /* the writer sets it before the first capture */
    atomic_int capture; /* the number of the open file; 0 before the first */
    int fd, run_fd;
    int64_t file_bytes;

    struct journal journal; /* the caller's thread's */
    int journal_fd;
    atomic_bool warned; /* since the keeper last looked */
    struct run_marker marker;

    struct byte_queue packets, lines;
    uint8_t packet_bytes[RECORDER_QUEUE_BYTES], line_bytes[LINE_QUEUE_BYTES];
};

static bool stop(struct recorder *recorder, const char *what, const char *why)
{
    if (!atomic_exchange(&recorder->stopped, true))
        log_line("recording stopped: %s%s%s", what, *why ? ": " : "", why);
    return false;
}

static void sleep_a_tick(void)
{
    const struct timespec tick = timespec_from_ns(TICK_NS);
    nanosleep(&tick, NULL);
}

static void enqueue(struct recorder *recorder, struct byte_queue *queue, const struct iovec *parts, int count)
{
    if (!recorder->stopped && !byte_queue_add(queue, parts, count))
        stop(recorder, recorder->config.record.dir, "the disk is too slow");
}

void recorder_add(struct recorder *recorder, const struct datagram *datagram)
{
    uint8_t header[PCAP_RECORD_HEADER_BYTES];
    pcap_record_header(datagram, header);
    const struct iovec parts[] = {{header, sizeof header}, {(void *)datagram->bytes, datagram->size}};
    enqueue(recorder, &recorder->packets, parts, COUNT_OF(parts));
}

void recorder_add_report(struct recorder *recorder, const struct report *report)
{
    char lines[2 * JOURNAL_LINE_SIZE];
    const size_t size = journal_add(&recorder->journal, report, max_int(recorder->capture, 1), lines);
    enqueue(recorder, &recorder->lines, &(struct iovec){lines, size}, 1);
    if (report_warns(report))
        recorder->warned = true;
}

bool recorder_stopped(const struct recorder *recorder)
{
    return recorder->stopped;
}

static void log_removal(const char *path, int64_t bytes, bool for_the_disk)
{
    log_line("removed %s (%.1f MB) %s", path, (double)bytes / BYTES_PER_MB,
             for_the_disk ? "since the disk is nearly full" : "to stay within record.max_mb");
}

static bool make_room(struct recorder *recorder, int capture)
{
    const struct record_settings *settings = &recorder->config.record;
    struct room_request request = {.run = recorder->run,
                                   .capture = capture,
                                   .cap_bytes = settings->max_mb * BYTES_PER_MB,
                                   .file_bytes = settings->file_mb * BYTES_PER_MB,
                                   .removed = log_removal};
    struct pillion_error error;
    struct statvfs disk;
    pthread_mutex_lock(&recorder->room_lock);
    /* Some file systems do not tell their size, and give 0. */
    const bool known = statvfs(settings->dir, &disk) == 0 && disk.f_blocks > 0;
    request.free_bytes = known ? (int64_t)(disk.f_bavail * disk.f_frsize) : 2 * request.cap_bytes;
    const int64_t file_bytes = run_make_room(&request, &error);
    pthread_mutex_unlock(&recorder->room_lock);
    if (file_bytes == 0)
        return stop(recorder, error.text, "");
    recorder->file_limit_bytes = file_bytes;
    return true;
}

/* A capture gets its name only once it has its header, so that every one opens whenever we are killed. */
static bool start_capture(struct recorder *recorder)
{
    char unnamed[PATH_MAX];
    char path[PATH_MAX];
    run_path(&recorder->run, ".next", unnamed);
    run_capture_path(&recorder->run, recorder->capture + 1, path);
    uint8_t header[PCAP_FILE_HEADER_BYTES];
    pcap_record_file_header(recorder->capture + 1, header);

    const int fd = open(unnamed, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, RUN_FILE_MODE);
    if (fd < 0)
        return false;
    errno = ENOSPC; /* a short write sets none */
    if (write(fd, header, sizeof header) != sizeof header || rename(unnamed, path) != 0) {
        const int cause = errno;
        close(fd);
        unlink(unnamed);
        errno = cause;
        return false;
    }
    recorder->fd = fd;
    recorder->file_bytes = sizeof header;
    recorder->capture++;
    return true;
}

static void end_capture(struct recorder *recorder)
{
    if (recorder->fd >= 0)
        close(recorder->fd);
    recorder->fd = -1;
}

static bool write_packets(struct recorder *recorder)
{
    const size_t size = byte_queue_size(&recorder->packets);
    const bool full = recorder->file_bytes + (int64_t)size > recorder->file_limit_bytes;
    if (full && recorder->file_bytes > PCAP_FILE_HEADER_BYTES && size > 0)
        end_capture(recorder);
    if ((recorder->fd < 0 && !start_capture(recorder)) ||
        !byte_queue_write(&recorder->packets, size, recorder->fd))
        return false;
    recorder->file_bytes += (int64_t)size;
    return true;
}

static bool write_lines(struct recorder *recorder)
{
    char path[PATH_MAX];
    if (recorder->journal_fd < 0)
        recorder->journal_fd =
            open(run_path(&recorder->run, RUN_JOURNAL, path), O_WRONLY | O_CREAT | O_CLOEXEC, RUN_FILE_MODE);
    return recorder->journal_fd >= 0 &&
           byte_queue_write(&recorder->lines, byte_queue_size(&recorder->lines), recorder->journal_fd);
}

/* The keeper makes room ahead of time. But the disk may be full at the start, or be filled by others. */
static bool write_queues(struct recorder *recorder)
{
    bool ok = write_packets(recorder) && write_lines(recorder);
    if (!ok && errno == ENOSPC) {
        end_capture(recorder);
        ok = make_room(recorder, recorder->capture + 1) && write_packets(recorder) && write_lines(recorder);
    }
    char path[PATH_MAX];
    const char *why = strerror(errno);
    return ok || stop(recorder, run_path(&recorder->run, "", path), why);
}

static bool start_run(struct recorder *recorder)
{
    const char *dir = recorder->config.record.dir;
    struct pillion_error error;
    recorder->run_fd = run_create(&recorder->run, dir, &error);
    if (recorder->run_fd < 0 && errno == ENOSPC && make_room(recorder, 1))
        recorder->run_fd = run_create(&recorder->run, dir, &error);
    if (recorder->run_fd < 0)
        return stop(recorder, error.text, "");
    char path[PATH_MAX];
    log_line("recording to %s", run_path(&recorder->run, "", path));
    return true;
}

static void *write_captures(void *argument)
{
    struct recorder *recorder = argument;
    bool more = start_run(recorder) && write_queues(recorder);
    while (more) {
        sleep_a_tick();
        more = !recorder->finishing && !recorder->stopped; /* read first, so that nothing queued is left */
        more = write_queues(recorder) && more;
    }
    end_capture(recorder);
    if (recorder->journal_fd >= 0)
        close(recorder->journal_fd);
    recorder->writer_done = true;
    return NULL;
}

static void sync_path(struct recorder *recorder, const char *path)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return;
    if (fdatasync(fd) != 0 && errno != EINVAL)
        stop(recorder, path, strerror(errno));
    close(fd);
}

static void welcome_capture(struct recorder *recorder, int capture, bool first)
{
    const struct run *run = &recorder->run;
    make_room(recorder, capture);

    char path[PATH_MAX];
    struct pillion_error error;
    if (first && !(run_notes_write(run_path(run, "", path), &recorder->config, &recorder->notes, &error) &&
                   run_save_number(run, &error)))
        stop(recorder, error.text, "");
    sync_path(recorder, run_path(run, "", path));
    if (first)
        sync_path(recorder, run->dir);
}

static void sync_run(struct recorder *recorder, int first_capture, int last_capture)
{
    char path[PATH_MAX];
    for (int i = first_capture; i <= last_capture; i++)
        sync_path(recorder, run_capture_path(&recorder->run, i, path));
    sync_path(recorder, run_path(&recorder->run, RUN_JOURNAL, path));
    sync_path(recorder, run_path(&recorder->run, RUN_MARKS, path));
}

static void *keep_captures(void *argument)
{
    struct recorder *recorder = argument;
    int known = 0;
    bool last = false;
    for (int64_t tick = 0; !last; tick++) {
        sleep_a_tick();
        last = recorder->writer_done;
        const int capture = recorder->capture;
        if (capture > 0)
            run_marker_update(&recorder->marker, &recorder->run, capture,
                              atomic_exchange(&recorder->warned, false), system_clock_ns(CLOCK_MONOTONIC));
        if (capture > known)
            welcome_capture(recorder, capture, known == 0);
        if (capture > 0 && (capture > known || last || tick % TICKS_PER_SYNC == 0))
            sync_run(recorder, max_int(known, 1), capture);
        known = capture;
    }
    if (recorder->run_fd >= 0)
        close(recorder->run_fd);
    return NULL;
}

/* At ordinary priority, whatever the caller's. */
static bool start_thread(pthread_t *thread, void *(*work)(void *), struct recorder *recorder)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    if (sched_getscheduler(0) == SCHED_FIFO) {
        pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED);
        pthread_attr_setschedpolicy(&attributes, SCHED_OTHER);
        pthread_attr_setschedparam(&attributes, &(struct sched_param){0});
    }
    const bool started = pthread_create(thread, &attributes, work, recorder) == 0;
    pthread_attr_destroy(&attributes);
    return started;
}

struct recorder *recorder_start(const struct config *config, bool has_map)
{
    struct recorder *recorder = calloc(1, sizeof *recorder);
    if (!recorder)
        return NULL;
    recorder->config = *config;
    recorder->notes = run_notes_now(has_map ? config->map.file : "");
    recorder->run.dir = recorder->config.record.dir;
    recorder->fd = recorder->run_fd = recorder->journal_fd = -1;
    recorder->packets =
        (struct byte_queue){.bytes = recorder->packet_bytes, .capacity = RECORDER_QUEUE_BYTES};
    recorder->lines = (struct byte_queue){.bytes = recorder->line_bytes, .capacity = LINE_QUEUE_BYTES};
    recorder->file_limit_bytes = BYTES_PER_MB; /* until the keeper has seen the disk */
    pthread_mutex_init(&recorder->room_lock, NULL);
    if (start_thread(&recorder->keeper, keep_captures, recorder)) {
        if (start_thread(&recorder->writer, write_captures, recorder))
            return recorder;
        recorder->writer_done = true;
        pthread_join(recorder->keeper, NULL);
    }
    free(recorder);
    return NULL;
}

void recorder_finish(struct recorder *recorder)
{
    if (!recorder)
        return;
    char line[JOURNAL_LINE_SIZE];
    enqueue(recorder, &recorder->lines, &(struct iovec){line, journal_end(&recorder->journal, line)}, 1);
    recorder->finishing = true;
    const struct timespec limit = timespec_from_ns(system_clock_ns(CLOCK_MONOTONIC) + FINISH_NS);
    if (pthread_clockjoin_np(recorder->writer, NULL, CLOCK_MONOTONIC, &limit) == 0 &&
        pthread_clockjoin_np(recorder->keeper, NULL, CLOCK_MONOTONIC, &limit) == 0)
        free(recorder);
    else /* the threads still use the memory */
        log_line("the disk does not answer, so the end of the recording may be lost");
}
