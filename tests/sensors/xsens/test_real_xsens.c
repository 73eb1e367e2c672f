/* Bytes from real MTis, against what other decoders made of them. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sensors/xsens/mtdata.h"
#include "storage/text_file.h"
#include "support/real_data.h"
#include "support/unit.h"

enum { MAX_FRAMES = 100, MAX_BYTES = 1 << 17 };

static struct mtdata frames[MAX_FRAMES];

static int decode(const char *name)
{
    static uint8_t buffer[MAX_BYTES];
    FILE *file = fopen(real_data_path(name), "rb");
    assert_non_null(file);
    const uint8_t *bytes = buffer;
    size_t size = fread(buffer, 1, sizeof buffer, file);
    fclose(file);
    struct xbus_parser parser = {0};
    int count = 0;
    for (struct xbus_frame frame; count < MAX_FRAMES && xbus_next(&parser, &bytes, &size, &frame); count++)
        assert_true(mtdata_parse(frame.payload, frame.size, &frames[count]));
    assert_int_equal(parser.skipped_bytes, 0);
    return count;
}

/* Orientation is kept as one quaternion, so its other forms come back only as exactly as the device wrote
 * them. */
static double values_of(const struct mtdata *d, const char *name, double *out)
{
    const struct mat3 r = quat_to_mat3(d->earth_from_sensor);
    const struct euler e = quat_to_euler(d->earth_from_sensor);
    const struct {
        const char *name;
        const void *values;
        int count;
        double tolerance;
    } items[] = {
        {"PacketCounter", &(double){d->counter}, 1, 0},
        {"SampleTimeFine", &(double){d->time_ticks}, 1, 0},
        {"Status", &(double){d->status}, 1, 0},
        {"Temperature", &d->temperature_c, 1, 1e-7},
        {"Acceleration", &d->acceleration_mps2, 3, 1e-7},
        {"FreeAcceleration", &d->free_acceleration_mps2, 3, 1e-7},
        {"DeltaV", &d->velocity_step_mps, 3, 1e-7},
        {"DeltaQ", &d->rotation_step, 4, 1e-7},
        {"RateOfTurn", &d->rate_radps, 3, 1e-7},
        {"MagneticField", &d->magnetic, 3, 1e-7},
        {"Quaternion", &d->earth_from_sensor, 4, 1e-7},
        {"EulerAngles", (const double[]){degrees(e.roll), degrees(e.pitch), degrees(e.yaw)}, 3, 1e-4},
        {"RotationMatrix",
         (const double[]){r.m[0][0], r.m[1][0], r.m[2][0], r.m[0][1], r.m[1][1], r.m[2][1], r.m[0][2],
                          r.m[1][2], r.m[2][2]},
         9, 1e-5},
    };
    for (int i = 0; i < COUNT_OF(items); i++)
        if (strncmp(name, items[i].name, strlen(items[i].name)) == 0) {
            memcpy(out, items[i].values, (size_t)items[i].count * sizeof *out);
            return items[i].tolerance;
        }
    return -1;
}

/* A frame is a paragraph, an item is a line, and its values are the indented lines below. */
static int compare_stream(int number)
{
    char name[64];
    snprintf(name, sizeof name, "xsens/mtig710/stream%d.bin", number);
    assert_int_equal(decode(name), 100);
    snprintf(name, sizeof name, "xsens/mtig710/stream%d.expected.txt", number);
    char *text = text_file_read(real_data_path(name), MAX_BYTES, NULL), *rest = text;
    int frame = 0, index = 0, compared = 0;
    double values[9] = {0}, tolerance = -1;
    bool binary = false;
    for (const char *line; (line = strsep(&rest, "\n"));) {
        frame += line[0] == 0;
        if (line[0] != ' ') {
            tolerance = values_of(&frames[min_int(frame, MAX_FRAMES - 1)], line, values);
            binary = strncmp(line, "Status", 6) == 0;
            index = 0;
        } else if (tolerance >= 0) {
            const char *colon = strchr(line, ':'), *digits = colon ? colon + 1 : line;
            assert_near(values[index++], binary ? (double)strtol(digits, NULL, 2) : strtod(digits, NULL),
                        tolerance);
            compared += tolerance > 0;
        }
    }
    free(text);
    return compared;
}

static void five_streams_in_four_precisions_agree_with_another_decoder(void **state)
{
    (void)state;
    int compared = 0;
    for (int number = 1; number <= 5; number++)
        compared += compare_stream(number);
    assert_int_equal(compared, 7976); /* not counting counters, times and status */
}

static void frames_of_an_mti300_agree_with_its_makers_tool(void **state)
{
    (void)state;
    assert_int_equal(decode("xsens/mti300/frames.bin"), 12);
    char *text = text_file_read(real_data_path("xsens/mti300/frames.expected.tsv"), MAX_BYTES, NULL),
         *rest = text;
    int compared = 0;
    strsep(&rest, "\n");
    for (char *line; (line = strsep(&rest, "\n")) && *line;) {
        const long frame = strtol(strsep(&line, "\t"), NULL, 10);
        strsep(&line, "\t");
        double values[9] = {0};
        const double tolerance = values_of(&frames[frame], strsep(&line, "\t"), values);
        for (int i = 0; tolerance >= 0 && line; i++, compared++)
            assert_near(values[i], strtod(strsep(&line, " "), NULL), tolerance);
    }
    free(text);
    assert_true(compared > 150);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(five_streams_in_four_precisions_agree_with_another_decoder),
        cmocka_unit_test(frames_of_an_mti300_agree_with_its_makers_tool),
    };
    return real_data_present() ? cmocka_run_group_tests(tests, NULL, NULL) : real_data_missing_status();
}
