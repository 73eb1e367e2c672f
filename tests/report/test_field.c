#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/units.h"
#include "pillion/field.h"
#include "support/unit.h"

static const char sample[] =
    " {\"note\": \"a \\\" , \\\"speed\\\": 9 ]}\", \"inner\": {\"speed\": 1}, \"speeds\": 2,\n"
    "  \"speed\" : -2.5e1, \"lead\": null, \"none\": [ ], \"status\": {\"available\": {\"rear\": true}},"
    "  \"alerts\": [{\"kind\": \"rear\", \"xy\": [1, 2]}, {\"kind\": \"bend\", \"probability\": 0.25}]}";

static void members_are_found_at_their_own_depth(void **state)
{
    (void)state;
    assert_near(pillion_number(pillion_field(sample, "speed")), -25, 0);
    assert_near(pillion_number(pillion_field(sample, "inner.speed")), 1, 0);
    assert_true(pillion_is(pillion_field(sample, "status.available.rear"), "true"));
    assert_false(pillion_is(pillion_field(sample, "status.available.rear"), "tru"));
    const char *second = pillion_element(pillion_field(sample, "alerts"), 1);
    assert_near(pillion_number(pillion_field(second, "probability")), 0.25, 0);
    assert_true(pillion_is(pillion_field(second, "kind"), "bend"));
    assert_false(pillion_is(pillion_field(second, "kind"), "ben"));
}

static void what_is_absent_or_null_is_null(void **state)
{
    (void)state;
    const char *const paths[] = {"lead", "lead.gap", "kind", "inner.speeds", "speed.x", "", "spee"};
    for (int i = 0; i < COUNT_OF(paths); i++)
        assert_null(pillion_field(sample, paths[i]));
    assert_null(pillion_element(pillion_field(sample, "alerts"), 2));
    assert_null(pillion_element(pillion_field(sample, "alerts"), -1));
    assert_null(pillion_element(pillion_field(sample, "none"), 0));
    assert_null(pillion_field("", "speed"));
    assert_true(isnan(pillion_number(NULL)) && isnan(pillion_number(pillion_field(sample, "note"))));
    assert_false(pillion_is(NULL, "null"));
}

static void a_cut_text_is_not_read_past_its_end(void **state)
{
    (void)state;
    for (size_t size = 0; size < sizeof sample; size++) {
        char *cut = strndup(sample, size);
        const char *found = pillion_field(pillion_element(pillion_field(cut, "alerts"), 1), "probability");
        assert_true(!found || found <= cut + size);
        free(cut);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(members_are_found_at_their_own_depth),
        cmocka_unit_test(what_is_absent_or_null_is_null),
        cmocka_unit_test(a_cut_text_is_not_read_past_its_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
