#include <stdlib.h>
#include <string.h>

#include "config/editor.h"
#include "support/unit.h"

static char *with_height(const char *text, size_t *size)
{
    static struct config_changes changes;
    config_changes_clear(&changes);
    changes.values.lidar.z_m = 1.5;
    return config_edit("bike.yaml", text, size, &changes, NULL);
}

static void only_the_value_changes_whatever_the_layout(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"lidar:\n    z_m: '2' # by tape\n", "lidar:\n    z_m: 1.5 # by tape\n"},
        {"lidar.z_m: 1.50 # stays\n", "lidar.z_m: 1.50 # stays\n"},
        {"# 5\xB0 \xC3\xA9\r\nlidar: {z_m: 2}\r\n", "# 5\xB0 \xC3\xA9\r\nlidar: {z_m: 1.5}\r\n"},
        {"\xEF\xBB\xBFlidar.z_m: 2", "\xEF\xBB\xBFlidar.z_m: 1.5"},
        {"lidar.z_m: >\n  2\n# end\n", "lidar.z_m: 1.5\n# end\n"},
        {"lidar: # top\n    x_m: 1\nimu:\n  z_m: 0\n",
         "lidar: # top\n    x_m: 1\n    z_m: 1.5\nimu:\n  z_m: 0\n"},
        {"lidar:\nimu:\n  #z_m: 0\n", "lidar:\n  z_m: 1.5\nimu:\n  #z_m: 0\n"},
        {"lidar:\n  # help\n  #z_m: 1.9", "lidar:\n  # help\n  #z_m: 1.9\n  z_m: 1.5\n"},
        {"lidar: {x_m: 1} # a\r\n", "lidar: {x_m: 1} # a\r\nlidar.z_m: 1.5\r\n"},
        {"# nothing yet", "# nothing yet\nlidar:\n  z_m: 1.5\n"},
        {"---\n# nothing yet\n", "---\n# nothing yet\nlidar:\n  z_m: 1.5\n"},
        {"---\n  imu.x_m: 1\n...\n", "---\n  imu.x_m: 1\n  lidar:\n    z_m: 1.5\n...\n"},
        {"{imu: {x_m: 1}} # a", "{lidar.z_m: 1.5, imu: {x_m: 1}} # a"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        size_t size = strlen(cases[i][0]);
        char *edited = with_height(cases[i][0], &size);
        assert_string_equal(edited ? edited : cases[i][0], cases[i][1]);
        free(edited);
    }
}

static void utf16_stays_utf16(void **state)
{
    (void)state;
    static const uint16_t before[] = u"\uFEFF# 5\u00B0\nlidar.z_m: 2\n",
                          after[] = u"\uFEFF# 5\u00B0\nlidar.z_m: 1.5\n";
    size_t size = sizeof before - 2;
    char *edited = with_height((const char *)before, &size);
    assert_int_equal(size, sizeof after - 2);
    assert_memory_equal(edited, after, size);
    free(edited);
}

static void other_text_is_refused(void **state)
{
    (void)state;
    assert_null(with_height("a diary", &(size_t){7}));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_value_changes_whatever_the_layout),
        cmocka_unit_test(utf16_stays_utf16),
        cmocka_unit_test(other_text_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
