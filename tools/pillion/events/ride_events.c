#include "tools/pillion/events/ride_events.h"

#include <stdlib.h>
#include <unistd.h>

#include "storage/runs.h"
#include "tools/pillion/events/published.h"

const char *const change_names[CHANGES] = {NULL, "same", "moved", "raised", "lowered", "gained", "lost"};

struct milestone {
    struct ridden ridden;
    int capture;
};

struct collector {
    struct event_finder finder;
    struct ride_events *events;
    struct list milestones; /* one for each line of the journal */
    bool short_of_memory;
};

static void keep_event(void *user, const struct event *event)
{
    struct collector *collector = user;
    const struct ride_event kept = {.event = *event, .recorded = true};
    collector->short_of_memory |= !list_append(&collector->events->list, &kept, sizeof kept, NULL);
}

static int order(int64_t a, int64_t b)
{
    return (a > b) - (a < b);
}

static int by_time(const void *first, const void *second)
{
    const struct event *a = &((const struct ride_event *)first)->event;
    const struct event *b = &((const struct ride_event *)second)->event;
    if (a->t_ns != b->t_ns)
        return order(a->t_ns, b->t_ns);
    if (a->type != b->type)
        return order(a->type, b->type);
    return a->code != b->code ? order(a->code, b->code) : order(a->track, b->track);
}

void events_sort(struct ride_events *events)
{
    if (events->list.count > 0)
        qsort(events->list.items, events->list.count, sizeof(struct ride_event), by_time);
}

static bool finish(struct collector *collector, struct pillion_error *error)
{
    events_finish(&collector->finder);
    events_sort(collector->events);
    return !collector->short_of_memory || out_of_memory(error);
}

static bool take_report(void *user, const struct report *report, const struct scan *scan)
{
    (void)scan;
    struct collector *collector = user;
    ridden_add(&collector->events->ridden, report);
    events_take(&collector->finder, report);
    return !collector->short_of_memory;
}

bool events_by_replay(const struct ride *ride, const struct config *config, struct ride_events *events,
                      struct pillion_error *error)
{
    struct collector collector = {.finder = {.ended = keep_event, .user = &collector}, .events = events};
    const struct ride replay = {.path = ride->path,
                                .from_s = ride->from_s,
                                .to_s = ride->to_s,
                                .activity = "replaying",
                                .visit = take_report,
                                .user = &collector,
                                .start_ns = &events->start_ns};
    const bool ok = ride_run(&replay, config, error);
    return finish(&collector, error) && ok;
}

static bool take_line(void *user, const struct published_line *line, struct pillion_error *error)
{
    struct collector *collector = user;
    events_take(&collector->finder, &line->report);
    const struct milestone milestone = {line->ridden, line->capture};
    return list_append(&collector->milestones, &milestone, sizeof milestone, error);
}

/* The first at or after a time, or else the last. */
static const struct milestone *milestone_at(const struct list *milestones, int64_t t_ns)
{
    const struct milestone *all = milestones->items;
    int low = 0, high = milestones->count - 1;
    while (low < high) {
        const int middle = low + (high - low) / 2;
        if (all[middle].ridden.t_ns < t_ns)
            low = middle + 1;
        else
            high = middle;
    }
    return &all[low];
}

static struct ridden ridden_by(const struct list *milestones, int64_t t_ns)
{
    const struct milestone *next = milestone_at(milestones, t_ns);
    if (next == milestones->items || next->ridden.t_ns <= t_ns)
        return next->ridden;
    const struct ridden a = next[-1].ridden, b = next->ridden;
    const double share = seconds(t_ns - a.t_ns) / seconds(b.t_ns - a.t_ns);
    return (struct ridden){.m = a.m + share * (b.m - a.m), .s = a.s + share * (b.s - a.s)};
}

struct span {
    int64_t from_ns, to_ns;
};

static struct span span_of_capture(const struct list *milestones, int capture)
{
    struct span span = {INT64_MAX, 0};
    const struct milestone *all = milestones->items;
    for (int i = 0; i < milestones->count; i++)
        if (all[i].capture == capture)
            span = (struct span){span.to_ns ? span.from_ns : all[i].ridden.t_ns, all[i].ridden.t_ns};
    return span;
}

static struct span narrowed(struct span span, const struct ride *ride, int64_t start_ns)
{
    if (ride->from_s > 0 && start_ns + nanoseconds(ride->from_s) > span.from_ns)
        span.from_ns = start_ns + nanoseconds(ride->from_s);
    if (ride->to_s > 0 && start_ns + nanoseconds(ride->to_s) < span.to_ns)
        span.to_ns = start_ns + nanoseconds(ride->to_s);
    return span;
}

static void keep_span(struct ride_events *events, const struct list *milestones, struct span span)
{
    struct ride_event *all = events->list.items;
    int kept = 0;
    for (int i = 0; i < events->list.count; i++)
        if (all[i].event.until_ns >= span.from_ns && all[i].event.t_ns <= span.to_ns)
            all[kept++] = all[i];
    events->list.count = kept;
    const struct ridden from = ridden_by(milestones, span.from_ns), to = ridden_by(milestones, span.to_ns);
    events->ridden = (struct ridden){.m = fmax(to.m - from.m, 0), .s = fmax(to.s - from.s, 0)};
}

static void mark_recorded(struct ride_events *events, const struct list *milestones, const char *folder,
                          int capture)
{
    const struct numbers captures = run_captures_in(folder);
    struct ride_event *all = events->list.items;
    for (int i = 0; i < events->list.count; i++) {
        const int own = milestone_at(milestones, all[i].event.peak_ns)->capture;
        all[i].recorded = capture > 0 ? own == capture : numbers_hold(captures, own);
    }
    free(captures.values);
}

bool events_as_published(const struct ride *ride, const struct config *config, const char *folder,
                         int capture, struct ride_events *events, struct pillion_error *error)
{
    struct collector collector = {.finder = {.ended = keep_event, .user = &collector}, .events = events};
    const struct list *milestones = &collector.milestones;
    bool ok = published_read(folder, take_line, &collector, error) && finish(&collector, error);
    if (ok && milestones->count == 0)
        ok = error_set(error, "%s/" RUN_JOURNAL ": no line can be read; move it away to list a replay",
                       folder);
    if (ok && milestones->count > 0) {
        /* Packets may have been left behind when a run was copied. */
        if (!ride_find_start(ride->path, config, &events->start_ns, NULL))
            events->start_ns = milestone_at(milestones, 0)->ridden.t_ns;
        const struct span whole =
            capture > 0 ? span_of_capture(milestones, capture) : (struct span){0, INT64_MAX};
        keep_span(events, milestones, narrowed(whole, ride, events->start_ns));
        mark_recorded(events, milestones, folder, capture);
    }
    free(collector.milestones.items);
    return ok;
}
