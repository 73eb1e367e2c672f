#include <string.h>

#include "config/retired.h"
#include "config/table.h"
#include "support/unit.h"

static struct config config;
static struct pillion_error error;

static void a_chosen_value_goes_to_the_successor_and_a_default_does_not(void **state)
{
    (void)state;
    const struct retired_setting renamed = {"lidar.height_m", "1.5", "lidar.z_m", NULL};
    config_defaults(&config);
    assert_true(retired_migrate(&renamed, &config, "1.50", &error));
    assert_near(config.lidar.z_m, 1.9, 0);
    assert_true(retired_migrate(&renamed, &config, "1.2", &error));
    assert_near(config.lidar.z_m, 1.2, 0);
    assert_false(retired_migrate(&renamed, &config, "40", &error));
    assert_non_null(strstr(error.text, "lidar.z_m is 40"));
}

static void every_row_is_whole_and_is_taken(void **state)
{
    (void)state;
    for (const struct retired_setting *retired = retired_settings; retired->key; retired++) {
        assert_null(setting_find(retired->key, &error));
        assert_true(retired->successor ? setting_find(retired->successor, &error) != NULL
                                       : retired->why != NULL);
        assert_true(config_set(&config, retired->key, retired->old_default, &error));
    }
    assert_null(retired_find("lidar.z_m"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_chosen_value_goes_to_the_successor_and_a_default_does_not),
        cmocka_unit_test(every_row_is_whole_and_is_taken),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
