#include <string.h>

#include "support/unit.h"
#include "tools/pillion/common/events.h"
#include "tools/pillion/events/published.h"
#include "tools/pillion/sim/rng.h"

#define SWEEP_NS (100 * NS_PER_MS)
#define START_NS (1790000000 * NS_PER_S)
enum { HOUR = 36000, MOST_EVENTS = 4000 };

struct found {
    struct event_finder finder;
    struct event events[MOST_EVENTS];
    int count, lines;
    struct ridden ridden;
};

static void keep(void *user, const struct event *event)
{
    struct found *found = user;
    assert_true(found->count < MOST_EVENTS);
    found->events[found->count++] = *event;
}

static void read_back(char *text, size_t size, struct found *found)
{
    static struct published_line line;
    for (char *end = text + size, *newline; text < end; text = newline + 1) {
        newline = memchr(text, '\n', end - text);
        *newline = '\0';
        assert_true(published_parse(text, &line, NULL));
        events_take(&found->finder, &line.report);
        found->ridden = line.ridden;
        found->lines++;
    }
}

static void change_at_random(struct report *report, struct sim_rng *rng)
{
    if (sim_chance(rng, 0.02))
        report->status.faults ^= UINT64_C(1) << (int)sim_uniform(rng, 0, PILLION_FAULT_COUNT);
    if (sim_chance(rng, 0.02))
        report->status.valid = !report->status.valid;
    if (sim_chance(rng, 0.05))
        report->alert_count = (int)sim_uniform(rng, 0, 3);
    for (int i = 0; i < 2; i++)
        if (sim_chance(rng, 0.1))
            report->alerts[i] = (struct report_alert){.kind = i == 0 ? PILLION_FORWARD : PILLION_REAR,
                                                      .level = 1 + sim_chance(rng, 0.3),
                                                      .track = 1 + sim_chance(rng, 0.2)};
}

static void the_journal_tells_the_events_of_all_reports(void **state)
{
    (void)state;
    static struct journal journal;
    static struct report report = {.alerts = {{.level = 1}, {.kind = PILLION_REAR, .level = 1}}};
    static struct found live = {.finder = {.ended = keep, .user = &live}},
                        stored = {.finder = {.ended = keep, .user = &stored}};
    static char text[2 * JOURNAL_LINE_SIZE];
    struct sim_rng rng = {17};
    for (int i = 0; i < 5000; i++) {
        report.t_ns = START_NS + i * SWEEP_NS;
        change_at_random(&report, &rng);
        events_take(&live.finder, &report);
        read_back(text, journal_add(&journal, &report, 1 + i / 70, text), &stored);
    }
    read_back(text, journal_end(&journal, text), &stored);
    events_finish(&live.finder);
    events_finish(&stored.finder);
    assert_true(live.count > 300 && stored.lines < 3000);
    assert_int_equal(stored.count, live.count);
    for (int i = 0; i < live.count; i++) {
        const struct event *a = &live.events[i], *b = &stored.events[i];
        assert_true(a->type == b->type && a->code == b->code && a->track == b->track && a->level == b->level);
        assert_true(a->t_ns == b->t_ns && a->until_ns == b->until_ns && a->peak_ns == b->peak_ns);
    }
}

static void a_quiet_hour_takes_few_lines_and_counts_only_valid_riding(void **state)
{
    (void)state;
    static struct journal journal;
    static struct report report = {.ego.speed = 20};
    static struct found stored = {.finder = {.ended = keep, .user = &stored}};
    static char text[2 * JOURNAL_LINE_SIZE];
    for (int i = 0; i <= HOUR; i++) {
        report.t_ns = START_NS + i * SWEEP_NS;
        report.status.valid = i > 1000;
        read_back(text, journal_add(&journal, &report, 1, text), &stored);
    }
    read_back(text, journal_end(&journal, text), &stored);
    assert_in_range(stored.lines, 360, 365);
    assert_near(stored.ridden.s, 3500, 0.1);
    assert_near(stored.ridden.m, 70000, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_journal_tells_the_events_of_all_reports),
        cmocka_unit_test(a_quiet_hour_takes_few_lines_and_counts_only_valid_riding),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
