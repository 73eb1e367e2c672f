#include <stdio.h>

#include "client/transit.h"
#include "support/unit.h"

static struct transit transit;

static double delay_s(const char *run, double sent_s, double arrival_s)
{
    char json[128];
    snprintf(json, sizeof json, "{\"run\": \"%s\", \"sent_s\": %.3f}", run, sent_s);
    return transit_delay_s(&transit, json, arrival_s);
}

static void a_link_that_carries_half_shows_its_backlog(void **state)
{
    (void)state;
    for (int i = 0; i < 600; i++)
        assert_near(delay_s("a", 5 + 0.1 * i, 7e5 + 0.2 * i), 0.1 * i, 0.03);
    assert_near(delay_s("a", 126, 7e5 + 121), 0, 0.001);
    assert_near(delay_s("b", 0, 7e5 + 122), 0, 0.001);
}

static void a_day_of_drift_is_no_delay(void **state)
{
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2)
        for (int s = 0; s < 86400; s += 60)
            assert_near(delay_s(sign > 0 ? "fast" : "slow", s, 8e5 + s * (1 + sign * 1.5e-4)), 0, 0.002);
}

static void a_report_without_the_time_counts_from_its_arrival(void **state)
{
    (void)state;
    assert_false(transit_is_first(&transit, "{\"run\": \"c\"}"));
    assert_near(transit_delay_s(&transit, "{\"run\": \"c\"}", 9e5), 0, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_link_that_carries_half_shows_its_backlog),
        cmocka_unit_test(a_day_of_drift_is_no_delay),
        cmocka_unit_test(a_report_without_the_time_counts_from_its_arrival),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
