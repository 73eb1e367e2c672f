#include "tools/pillion/common/events.h"

#include "base/units.h"

static bool same_subject(const struct event *a, const struct event *b)
{
    return a->type == b->type && a->code == b->code && a->track == b->track;
}

static void note(struct event_finder *finder, bool *goes_on, struct event seen, int64_t t_ns)
{
    struct event *event = finder->open;
    while (event < finder->open + finder->open_count && !same_subject(event, &seen))
        event++;
    const bool begins = event == finder->open + finder->open_count;
    if (begins || seen.level > event->level) {
        seen.t_ns = begins ? t_ns : event->t_ns;
        seen.peak_ns = t_ns;
        *event = seen;
        finder->open_count += begins;
    }
    goes_on[event - finder->open] = true;
    event->until_ns = t_ns;
    if (seen.level == event->level)
        event->peak_until_ns = t_ns;
}

static void end_the_rest(struct event_finder *finder, const bool *goes_on)
{
    int kept = 0;
    for (int i = 0; i < finder->open_count; i++) {
        if (!goes_on[i])
            finder->ended(finder->user, &finder->open[i]);
        else
            finder->open[kept++] = finder->open[i];
    }
    finder->open_count = kept;
}

void events_take(struct event_finder *finder, const struct report *report)
{
    bool goes_on[EVENTS_MAX_OPEN] = {0};
    for (int i = 0; i < min_int(report->alert_count, PILLION_MAX_ALERTS); i++) {
        const struct report_alert *alert = &report->alerts[i];
        note(finder, goes_on,
             (struct event){.type = EVENT_ALERT,
                            .code = alert->kind,
                            .track = alert->track,
                            .speed = (float)report->ego.speed,
                            .gap = alert->gap,
                            .ttc = alert->ttc,
                            .level = alert->level,
                            .side = alert->side},
             report->t_ns);
    }
    for (int fault = 0; fault < PILLION_FAULT_COUNT; fault++)
        if (report->status.faults >> fault & 1)
            note(finder, goes_on, (struct event){.type = EVENT_FAULT, .code = fault}, report->t_ns);
    if (!report->status.valid)
        note(finder, goes_on, (struct event){.type = EVENT_UNAVAILABLE}, report->t_ns);
    end_the_rest(finder, goes_on);
}

void events_finish(struct event_finder *finder)
{
    end_the_rest(finder, (const bool[EVENTS_MAX_OPEN]){0});
}
