#include <jansson.h>

#include "report/json.h"
#include "report/public.h"
#include "support/unit.h"

static struct report report = {.track_count = 1, .alert_count = 2};
static struct pillion_report given;

static void a_program_gets_only_the_values_that_its_header_named(void **state)
{
    (void)state;
    report.status.faults = PILLION_FAULT_BIT(LIDAR_SILENT) | PILLION_FAULT_BIT(OVERLOAD);
    report.alerts[0] = (struct report_alert){.kind = PILLION_CROSSING, .level = 2};
    report.alerts[1] = (struct report_alert){.kind = PILLION_REAR, .level = 1};

    report_to_public(&report, 256U * PILLION_FAULT_OVERLOAD + PILLION_CROSSING, &given);
    assert_int_equal(given.status.faults, PILLION_FAULT_BIT(LIDAR_SILENT) | PILLION_UNKNOWN_FAULT);
    assert_int_equal(given.alerts[0].kind, PILLION_UNKNOWN);
    assert_int_equal(given.alerts[0].level, 2);
    assert_int_equal(given.alerts[1].kind, PILLION_REAR);

    report_to_public(&report, PILLION_VOCABULARY, &given);
    assert_int_equal(given.status.faults, report.status.faults);
    assert_int_equal(given.alerts[0].kind, PILLION_CROSSING);
    assert_int_equal(FIRST_VOCABULARY, 256 * 27 + 5);
}

/* A field that is written whether or not the report is partial would show here, as a made-up zero. */
static void a_report_from_a_public_struct_has_only_its_fields(void **state)
{
    (void)state;
    static char text[REPORT_JSON_SIZE];
    given = (struct pillion_report){.track_count = 1, .alert_count = 1, .alerts[0].kind = PILLION_UNKNOWN};
    report_from_public(&given, &report);
    report_json(&report, REPORT_WHOLE, NULL, text);
    json_t *root = json_loads(text, 0, NULL);
    assert_int_equal(json_object_size(root), 9);
    assert_int_equal(json_object_size(json_object_get(root, "status")), 7);
    assert_int_equal(json_object_size(json_object_get(root, "ego")), 10);
    assert_int_equal(json_object_size(json_array_get(json_object_get(root, "tracks"), 0)), 18);
    const json_t *alert = json_array_get(json_object_get(root, "alerts"), 0);
    assert_int_equal(json_object_size(alert), 8);
    assert_string_equal(json_string_value(json_object_get(alert, "kind")), "unknown");
    json_decref(root);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_program_gets_only_the_values_that_its_header_named),
        cmocka_unit_test(a_report_from_a_public_struct_has_only_its_fields),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
