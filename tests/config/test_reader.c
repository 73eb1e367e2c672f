#include "support/unit.h"

#include <stdlib.h>
#include <string.h>

#include "config/reader.h"
#include "config/writer.h"

static struct config config;
static struct pillion_error error;

static bool read_bytes(const char *text, size_t size)
{
    config_defaults(&config);
    return config_read_text(&config, "a.yaml", text, size, &error);
}

static void settings_read_the_same_however_they_are_typed(void **state)
{
    (void)state;
    const char *const forms[] = {
        "lidar:\n  z_m: 1.5\n  port: 2400\nimu:\n  listen_only: true\n",
        "\xEF\xBB\xBFlidar:\r\n  z_m: 1.5\r\n  port: 2400\r\nimu:\r\n  listen_only: Yes",
        "{lidar: {z_m: '1.5', port: \"2400\"}, imu: {listen_only: ON}}",
        "---\nlidar.z_m: +15e-1\nlidar.port: 2_400\n\"imu.listen_only\": 1\n...\n---\n",
        "lidar:\n  z_m: 1.5 # at 0\xB0\nmap:\nimu:\n  device: ~\n  listen_only: y\nlidar:\n  port: 2400.0\n",
        "lidar.z_m: 1.5\xC2\xA0\rlidar.port : 02400\rimu.listen_only:   TRUE\r",
    };
    for (int i = 0; i < COUNT_OF(forms); i++) {
        if (!read_bytes(forms[i], strlen(forms[i])))
            fail_msg("form %d: %s", i, error.text);
        assert_true(config.lidar.z_m == 1.5 && config.lidar.port == 2400 && config.imu.listen_only);
        assert_string_equal(config.imu.device, "");
    }
    static const char utf16[] = "\xFF\xFEl\0i\0d\0a\0r\0.\0z\0_\0m\0:\0 \0\x32";
    assert_true(read_bytes(utf16, sizeof utf16));
    assert_true(config.lidar.z_m == 2);
    assert_true(read_bytes("", 0));
    assert_true(read_bytes("# nothing\n", 10));
}

static void each_mistake_is_named_with_its_line(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"lidar:\n  port: 2400\n  z_m: 40\n", "a.yaml:3: lidar.z_m is 40, expected 0.2 to 6"},
        {"\nlidar:\n  prot: 1\n", "a.yaml:3: lidar.prot is not a setting; the nearest is lidar.port"},
        {"lidra:\n  port: 1\n", "a.yaml:2: lidra.port is not a setting; the nearest is lidar.port"},
        {"endpoint: x\n", "the nearest is feed.endpoint"},
        {"lidar.z_m: 1,9\n", "decimals with a point"},
        {"lidar.z_m: 190cm\n", "the number alone"},
        {"lidar.z_m: .nan\n", "expected 0.2 to 6"},
        {"lidar.z_m:\n", "a.yaml:1: lidar.z_m is empty"},
        {"lidar.port: 23.5\n", "a whole number"},
        {"lidar.bind: localhost\n", "an IPv4 address"},
        {"imu.baud: 115000\n", "57600, 115200"},
        {"imu.listen_only: maybe\n", "true or false"},
        {"feed.endpoint: 127.0.0.1:5570\n", "tcp://ADDRESS:PORT"},
        {"record.dir: ~/rides\n", "only a shell expands ~"},
        {"map.file: \xE2\x80\x9Ctown\xE2\x80\x9D\n", "curly quotes"},
        {"map.file: \"a\\0b\"\n", "NUL"},
        {"\nmap.file: caf\xE9.map\n", "a.yaml:2: a character here is not UTF-8; save the file as UTF-8"},
        {"lidar.port: 1\nlidar:\n  port: 2\n", "a.yaml:3: lidar.port is set twice, here and on line 1"},
        {"lidar.port: 1\n---\nlidar.z_m: 2\n", "a.yaml:3: a second document"},
        {"lidar: &a {port: 1}\nimu: *a\n", "a.yaml:2: aliases"},
        {"lidar:\n\tport: 1\n", "spaces, not tabs"},
        {"lidar:\n  port:1\n", "space after the colon"},
        {"lidar.port=1\n", "expected \"key: value\""},
        {"lidar:\n  port: [1, 2]\n", "a.yaml:2: lidar.port takes one value"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_false(read_bytes(cases[i][0], strlen(cases[i][0])));
        if (!strstr(error.text, cases[i][1]))
            fail_msg("case %d: %s", i, error.text);
        assert_int_equal(config.lidar.port, 2368);
    }
}

static void what_passes_a_limit_is_refused(void **state)
{
    (void)state;
    static char text[CONFIG_MAX_FILE_BYTES + 1];
    memset(text, '[', sizeof text);
    assert_false(read_bytes(text, sizeof text));
    assert_non_null(strstr(error.text, "larger than 256 kB"));
    assert_false(read_bytes(text, CONFIG_MAX_FILE_BYTES));
    assert_non_null(strstr(error.text, "a.yaml:1: expected \"key: value\""));
    text[CONFIG_TEXT_SIZE] = '\0';
    assert_false(config_set(&config, "map.file", text, &error));
    assert_non_null(strstr(error.text, "longer than 1023 bytes"));
}

static void what_is_written_reads_back_exactly(void **state)
{
    (void)state;
    for (enum config_form form = CONFIG_ALL; form <= CONFIG_COMMENTED; form++) {
        struct config original;
        config_defaults(&original);
        original.lidar.roll_deg = 0.1 + 0.2;
        original.deskew.enabled = false;
        assert_true(config_set(&original, "map.file", "a \"b\" Bob's #\xC3\xA9: \\n {null}", &error));
        /* YAML takes these for a control character, two line breaks and no character at all. */
        assert_true(
            config_set(&original, "record.dir", "\xC2\x9E \xC2\x85 \xE2\x80\xA8 \xEF\xBF\xBF", &error));
        char *text = NULL;
        size_t size = 0;
        FILE *stream = open_memstream(&text, &size);
        config_print(stream, &original, form);
        fclose(stream);
        assert_true(read_bytes(text, size));
        free(text);
        assert_true(config.lidar.roll_deg == 0.1 + 0.2 && !config.deskew.enabled);
        assert_string_equal(config.map.file, original.map.file);
        assert_string_equal(config.record.dir, original.record.dir);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(settings_read_the_same_however_they_are_typed),
        cmocka_unit_test(each_mistake_is_named_with_its_line),
        cmocka_unit_test(what_passes_a_limit_is_refused),
        cmocka_unit_test(what_is_written_reads_back_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
