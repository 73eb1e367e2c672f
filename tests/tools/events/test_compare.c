#include <stdlib.h>

#include "support/unit.h"
#include "tools/pillion/events/compare.h"

static struct ride_event *add(struct ride_events *events, int kind, int level, int track, double t_s)
{
    const int64_t t_ns = nanoseconds(t_s);
    const struct ride_event added = {.event = {.t_ns = t_ns,
                                               .peak_ns = t_ns,
                                               .until_ns = t_ns + NS_PER_S,
                                               .code = kind,
                                               .level = level,
                                               .track = track},
                                     .recorded = true};
    assert_true(list_append(&events->list, &added, sizeof added, NULL));
    return (struct ride_event *)events->list.items + events->list.count - 1;
}

static void alerts_are_paired_by_kind_and_time_whatever_their_ids(void **state)
{
    (void)state;
    struct ride_events before = {0}, now = {0};
    add(&before, PILLION_FORWARD, 2, 1, 10), add(&now, PILLION_FORWARD, 2, 5, 10);
    add(&before, PILLION_FORWARD, 2, 2, 20), add(&now, PILLION_FORWARD, 2, 6, 20.4);
    add(&before, PILLION_REAR, 1, 3, 30), add(&now, PILLION_REAR, 2, 3, 30);
    add(&before, PILLION_REAR, 2, 4, 40), add(&now, PILLION_REAR, 1, 4, 40);
    add(&before, PILLION_REAR, 2, 7, 50), add(&now, PILLION_CROSSING, 2, 7, 50.1);
    add(&before, PILLION_REAR, 2, 8, 60), add(&now, PILLION_REAR, 2, 8, 65);
    add(&before, PILLION_REAR, 2, 9, 70)->recorded = false;
    add(&before, PILLION_FORWARD, 1, 10, 80), add(&before, PILLION_FORWARD, 1, 11, 81);
    add(&now, PILLION_FORWARD, 1, 12, 81);
    assert_true(events_compare(&now, &before, NULL));

    const enum change expected[] = {SAME, MOVED, RAISED, LOWERED, LOST, GAINED, LOST, GAINED, LOST, SAME};
    const struct ride_event *all = now.list.items;
    assert_int_equal(now.list.count, COUNT_OF(expected));
    for (int i = 0; i < now.list.count; i++)
        assert_int_equal(all[i].change, expected[i]);
    assert_near(seconds(all[1].moved_ns), 0.4, 1e-6);
    free(now.list.items);
    free(before.list.items);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(alerts_are_paired_by_kind_and_time_whatever_their_ids)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
