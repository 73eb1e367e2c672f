#include "support/unit.h"
#include "tools/pillion/common/events.h"

static struct event found[64];
static int count;

static void keep(void *user, const struct event *event)
{
    (void)user;
    found[count++] = *event;
}

static void assert_times(const struct event *event, int t, int peak, int peak_until, int until)
{
    assert_int_equal(event->t_ns, t);
    assert_int_equal(event->peak_ns, peak);
    assert_int_equal(event->peak_until_ns, peak_until);
    assert_int_equal(event->until_ns, until);
}

static void an_event_runs_from_its_first_report_to_its_last(void **state)
{
    (void)state;
    static struct report report;
    struct event_finder finder = {.ended = keep};
    const char levels[] = "0112210200"; /* of track 7 */
    for (int t = 0; levels[t]; t++) {
        report = (struct report){.t_ns = t, .status.valid = t > 0};
        report.status.faults = t >= 8 ? PILLION_FAULT_BIT(IMU_STALE) : 0;
        if (levels[t] != '0')
            report.alerts[report.alert_count++] =
                (struct report_alert){.kind = PILLION_REAR, .track = 7, .level = levels[t] - '0'};
        if (t == 2)
            report.alerts[report.alert_count++] =
                (struct report_alert){.kind = PILLION_REAR, .track = 8, .level = 1};
        events_take(&finder, &report);
    }
    assert_int_equal(count, 4);
    events_finish(&finder);
    assert_int_equal(count, 5);
    assert_true(found[0].type == EVENT_UNAVAILABLE && found[1].track == 8 && found[1].level == 1);
    assert_true(found[2].track == 7 && found[2].level == 2 && found[2].code == PILLION_REAR);
    assert_times(&found[2], 1, 3, 4, 5);
    assert_times(&found[3], 7, 7, 7, 7);
    assert_true(found[4].type == EVENT_FAULT && found[4].code == PILLION_FAULT_IMU_STALE);
    assert_times(&found[4], 8, 8, 9, 9);
}

static void the_fullest_reports_fit(void **state)
{
    (void)state;
    static struct report report = {.status.faults = UINT64_MAX, .alert_count = PILLION_MAX_ALERTS};
    struct event_finder finder = {.ended = keep};
    count = 0;
    for (uint32_t i = 0; i < 3 * PILLION_MAX_ALERTS; i++) {
        report.alerts[i % PILLION_MAX_ALERTS].track = i;
        if (i % PILLION_MAX_ALERTS == PILLION_MAX_ALERTS - 1)
            events_take(&finder, &report);
    }
    assert_int_equal(count, 2 * PILLION_MAX_ALERTS);
    assert_int_equal(finder.open_count, PILLION_MAX_ALERTS + PILLION_FAULT_COUNT + 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(an_event_runs_from_its_first_report_to_its_last),
                                       cmocka_unit_test(the_fullest_reports_fit)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
