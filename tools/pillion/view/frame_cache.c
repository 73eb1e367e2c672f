#include "tools/pillion/view/frame_cache.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <microhttpd.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "report/json.h"
#include "report/names.h"
#include "report/points.h"
#include "tools/pillion/common/json_text.h"
#include "tools/pillion/view/as_shown.h"

enum { MAX_EVENTS = 200000, EVENTS_PER_REPLY = 2000, THINNED_EVERY = 4 };

struct frame {
    int64_t offset; /* of the report, which the points follow */
    uint32_t report_size, points_size;
    double t_s; /* since the first frame */
};

struct frame_cache {
    struct ride ride;
    const struct config *config;
    const char *folder;
    int fd;
    pthread_t worker;
    atomic_bool closing;

    /* The worker's own, until done. */
    int64_t bytes, points_bytes, start_ns, first_ns;
    struct pillion_error problem;
    char text[REPORT_JSON_SIZE + (int)POINTS_MESSAGE_SIZE];

    pthread_mutex_t lock; /* guards what follows, but the frames below count no longer change */
    pthread_cond_t changed;
    int count;
    bool done;
    struct event_finder finder;
    int event_count;
    /* In the order in which they ended; then once more, those that differ from what the rider was shown. */
    struct ride_event events[MAX_EVENTS + 2 * EVENTS_MAX_OPEN];
    struct frame frames[FRAME_CACHE_MAX_FRAMES]; /* pages that are never touched take no memory */
};

static bool append(struct frame_cache *cache, const char *bytes, size_t size)
{
    while (size > 0) {
        const ssize_t written = write(cache->fd, bytes, size);
        if (written < 0)
            return error_set(&cache->problem,
                             "cannot keep more of the ride in %s: %s; set TMPDIR, or use --from and --to",
                             cache->folder, strerror(errno));
        cache->bytes += written;
        bytes += written;
        size -= (size_t)written;
    }
    return true;
}

static void keep_event(void *user, const struct event *event)
{
    struct frame_cache *cache = user;
    cache->events[cache->event_count++] = (struct ride_event){.event = *event};
}

static void announce_frame(struct frame_cache *cache, const struct report *report)
{
    pthread_mutex_lock(&cache->lock);
    events_take(&cache->finder, report);
    cache->count++;
    pthread_cond_broadcast(&cache->changed);
    pthread_mutex_unlock(&cache->lock);
}

static void announce_end(struct frame_cache *cache, const struct list *compared)
{
    const struct ride_event *events = compared->items;
    pthread_mutex_lock(&cache->lock);
    for (int i = 0; i < compared->count && cache->event_count < MAX_EVENTS; i++)
        if (events[i].change > SAME)
            cache->events[cache->event_count++] = events[i];
    cache->done = true;
    pthread_cond_broadcast(&cache->changed);
    pthread_mutex_unlock(&cache->lock);
}

/* A replay that was cut short is not compared, since it would seem to have lost all that came later. */
static void finish_events(struct frame_cache *cache)
{
    pthread_mutex_lock(&cache->lock);
    events_finish(&cache->finder);
    pthread_mutex_unlock(&cache->lock);

    struct ride_events compared = {0};
    bool ok = !cache->problem.text[0] && !cache->closing;
    for (int i = 0; ok && i < cache->event_count; i++)
        ok = list_append(&compared.list, &cache->events[i], sizeof *cache->events, &cache->problem);
    if (ok)
        as_shown_compare(&cache->ride, cache->config, &compared, &cache->problem);
    if (cache->count > 0 && cache->problem.text[0])
        fprintf(stderr, "pillion view: %s\n", cache->problem.text);
    announce_end(cache, &compared.list);
    free(compared.list.items);
}

static bool keeps_points(const struct frame_cache *cache, const struct report *report)
{
    const bool thinned = cache->bytes >= cache->points_bytes / 2;
    const bool warns = report->alert_count > 0 && report->alerts[0].level >= 2;
    return cache->bytes < cache->points_bytes && (!thinned || warns || cache->count % THINNED_EVERY == 0);
}

static bool keep_frame(void *user, const struct report *report, const struct scan *scan)
{
    struct frame_cache *cache = user;
    if (cache->count == FRAME_CACHE_MAX_FRAMES || cache->event_count >= MAX_EVENTS)
        return error_set(&cache->problem, "only the first %d sweeps are shown; use --from", cache->count);
    if (cache->count == 0)
        cache->first_ns = report->t_ns;

    struct frame frame = {.offset = cache->bytes, .t_s = seconds(report->t_ns - cache->first_ns)};
    frame.report_size = (uint32_t)report_json(report, REPORT_WHOLE, NULL, cache->text);
    if (!append(cache, cache->text, frame.report_size))
        return false;
    if (keeps_points(cache, report)) {
        const size_t topic_size = strlen(POINTS_TOPIC " ");
        frame.points_size = (uint32_t)(points_message(report, scan, cache->text) - topic_size);
        if (!append(cache, cache->text + topic_size, frame.points_size))
            return false;
    }
    cache->frames[cache->count] = frame;
    announce_frame(cache, report);
    return !cache->closing;
}

static void *work(void *argument)
{
    sigset_t all; /* signals are the main thread's business */
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, NULL);

    struct frame_cache *cache = argument;
    struct pillion_error error;
    if (!ride_run(&cache->ride, cache->config, &error))
        cache->problem = error;
    finish_events(cache);
    return NULL;
}

static bool open_file(struct frame_cache *cache, struct pillion_error *error)
{
    const char *chosen = getenv("TMPDIR");
    cache->folder = chosen && *chosen ? chosen : "/var/tmp";
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/pillion-view-XXXXXX", cache->folder);
    cache->fd = mkostemp(path, O_CLOEXEC);
    if (cache->fd < 0)
        return error_set(error, "cannot make a temporary file in %s: %s; set TMPDIR", cache->folder,
                         strerror(errno));
    unlink(path);
    return true;
}

static bool await_first_frame(struct frame_cache *cache, struct pillion_error *error)
{
    pthread_mutex_lock(&cache->lock);
    while (cache->count == 0 && !cache->done)
        pthread_cond_wait(&cache->changed, &cache->lock);
    const bool any = cache->count > 0;
    pthread_mutex_unlock(&cache->lock);
    if (any)
        return true;
    if (cache->problem.text[0])
        return error_set(error, "%s", cache->problem.text);
    return error_set(error, "%s: there is no sweep to show", cache->ride.path);
}

struct frame_cache *frame_cache_open(const struct ride *ride, const struct config *config,
                                     int64_t points_bytes, struct pillion_error *error)
{
    struct frame_cache *cache = calloc(1, sizeof *cache);
    if (!cache) {
        error_set(error, "out of memory");
        return NULL;
    }
    cache->ride = (struct ride){.path = ride->path,
                                .from_s = ride->from_s,
                                .to_s = ride->to_s,
                                .visit = keep_frame,
                                .user = cache,
                                .start_ns = &cache->start_ns};
    cache->config = config;
    cache->points_bytes = points_bytes;
    cache->finder = (struct event_finder){.ended = keep_event, .user = cache};
    pthread_mutex_init(&cache->lock, NULL);
    pthread_cond_init(&cache->changed, NULL);
    if (!open_file(cache, error)) {
        free(cache);
        return NULL;
    }
    if (pthread_create(&cache->worker, NULL, work, cache) != 0) {
        error_set(error, "cannot start a thread");
        close(cache->fd);
        free(cache);
        return NULL;
    }
    if (await_first_frame(cache, error))
        return cache;
    frame_cache_close(cache);
    return NULL;
}

void frame_cache_close(struct frame_cache *cache)
{
    if (!cache)
        return;
    cache->closing = true;
    pthread_join(cache->worker, NULL);
    pthread_cond_destroy(&cache->changed);
    pthread_mutex_destroy(&cache->lock);
    close(cache->fd);
    free(cache);
}

/* What was published may have begun before the first frame. */
static double since_start_s(const struct frame_cache *cache, int64_t t_ns)
{
    return fmax(seconds(t_ns - cache->first_ns), 0);
}

static json_t *event_json(const struct frame_cache *cache, const struct event *event)
{
    json_t *json =
        json_pack("{sfsfsfsf}", "from_s", since_start_s(cache, event->t_ns), "until_s",
                  since_start_s(cache, event->until_ns), "peak_s", since_start_s(cache, event->peak_ns),
                  "peak_until_s", since_start_s(cache, event->peak_until_ns));
    if (event->type == EVENT_FAULT)
        json_object_set_new(json, "fault", json_string(report_fault_names[event->code]));
    else if (event->type == EVENT_ALERT)
        json_object_update_new(json, json_pack("{sssssisI}", "kind", report_alert_names[event->code], "side",
                                               report_side_names[event->side], "level", event->level, "track",
                                               (json_int_t)event->track));
    return json;
}

static json_t *ended_json(const struct frame_cache *cache, int first, int count)
{
    json_t *list = json_array();
    for (const struct ride_event *one = cache->events + first; one < cache->events + first + count; one++) {
        json_t *json = event_json(cache, &one->event);
        if (one->change != NOT_COMPARED)
            json_object_update_new(json, json_pack("{sssf}", "change", change_names[one->change], "moved_s",
                                                   seconds(one->moved_ns)));
        json_array_append_new(list, json);
    }
    return list;
}

static json_t *open_json(const struct frame_cache *cache)
{
    json_t *list = json_array();
    for (int i = 0; i < cache->finder.open_count; i++)
        json_array_append_new(list, event_json(cache, &cache->finder.open[i]));
    return list;
}

/* The page has the first `known` of the events that have ended. */
static json_t *describe(struct frame_cache *cache, uint64_t known)
{
    pthread_mutex_lock(&cache->lock);
    const int first = known < (uint64_t)cache->event_count ? (int)known : cache->event_count;
    const int listed = min_int(cache->event_count - first, EVENTS_PER_REPLY);
    const bool done = cache->done && first + listed == cache->event_count;
    json_t *json = json_pack("{sbsosisfsfsbsososo}", "live", false, "name", json_text(cache->ride.path),
                             "frames", cache->count, "from_s", seconds(cache->first_ns - cache->start_ns),
                             "duration_s", cache->frames[cache->count - 1].t_s, "done", done, "ended",
                             ended_json(cache, first, listed), "open", open_json(cache), "problem",
                             json_text(done ? cache->problem.text : ""));
    pthread_mutex_unlock(&cache->lock);
    return json;
}

static int frame_nearest(const struct frame_cache *cache, int count, double t_s)
{
    int low = 0, high = count - 1;
    while (low < high) {
        const int middle = (low + high) / 2;
        if (t_s > (cache->frames[middle].t_s + cache->frames[middle + 1].t_s) / 2)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool read_span(const struct frame_cache *cache, int64_t offset, size_t size, char *out)
{
    return pread(cache->fd, out, size, offset) == (ssize_t)size;
}

static void finish_reply(struct data_reply *reply, bool ok, size_t size)
{
    reply->status = ok ? MHD_HTTP_OK : MHD_HTTP_INTERNAL_SERVER_ERROR;
    reply->size = ok ? size : 0;
}

static void answer_span(const struct frame_cache *cache, int64_t offset, size_t size,
                        struct data_reply *reply)
{
    if (size == 0) {
        reply->status = MHD_HTTP_NO_CONTENT;
        return;
    }
    reply->json = malloc(size);
    finish_reply(reply, reply->json && read_span(cache, offset, size, reply->json), size);
}

static void answer_history(const struct frame_cache *cache, int end, struct data_reply *reply)
{
    const int first = max_int(0, end - FRAME_CACHE_HISTORY);
    size_t room = strlen("[]");
    for (int i = first; i < end; i++)
        room += cache->frames[i].report_size + strlen(",");
    reply->json = malloc(room);

    bool ok = reply->json != NULL;
    size_t size = 0;
    if (ok)
        reply->json[size++] = '[';
    for (int i = first; ok && i < end; i++) {
        if (i > first)
            reply->json[size++] = ',';
        ok = read_span(cache, cache->frames[i].offset, cache->frames[i].report_size, reply->json + size);
        size += cache->frames[i].report_size;
    }
    if (ok)
        reply->json[size++] = ']';
    finish_reply(reply, ok, size);
}

static void answer_points(const struct frame_cache *cache, int index, struct data_reply *reply)
{
    const struct frame *frame = &cache->frames[index];
    for (int back = 1; back < THINNED_EVERY && back <= index && frame->points_size == 0; back++)
        frame--;
    answer_span(cache, frame->offset + frame->report_size, frame->points_size, reply);
}

void frame_cache_answer(void *user, struct data_request request, struct data_reply *reply)
{
    struct frame_cache *cache = user;
    pthread_mutex_lock(&cache->lock);
    const int count = cache->count;
    pthread_mutex_unlock(&cache->lock);

    const bool is_frame = request.n < (uint64_t)count;
    if (strcmp(request.name, "info") == 0)
        server_reply_json(reply, describe(cache, request.n));
    else if (strcmp(request.name, "nearest") == 0)
        server_reply_json(reply,
                          json_pack("{si}", "frame", frame_nearest(cache, count, (double)request.n / 1e3)));
    else if (strcmp(request.name, "history") == 0 && request.n <= (uint64_t)count)
        answer_history(cache, (int)request.n, reply);
    else if (strcmp(request.name, "report") == 0 && is_frame)
        answer_span(cache, cache->frames[request.n].offset, cache->frames[request.n].report_size, reply);
    else if (strcmp(request.name, "points") == 0 && is_frame)
        answer_points(cache, (int)request.n, reply);
}
