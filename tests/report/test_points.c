#include <jansson.h>
#include <string.h>

#include "report/points.h"
#include "support/unit.h"

static struct sweep sweep;
static struct scan scan;
static struct report report;
static char message[POINTS_MESSAGE_SIZE];

static int clear(void **state)
{
    (void)state;
    sweep = (struct sweep){.rings = 32, .stride = 32, .columns = SWEEP_MAX_COLUMNS};
    memset(&scan, 0, sizeof scan);
    scan.sweep = &sweep;
    memset(&report, 0, sizeof report);
    return 0;
}

static void place(int pixel, enum label label, float x, float y, float z)
{
    scan.label[pixel] = label;
    scan.x[pixel] = x;
    scan.y[pixel] = y;
    scan.z[pixel] = z;
}

static void a_point_is_given_in_the_bike_frame(void **state)
{
    (void)state;
    scan.origin = (struct vec3){1000, 2000, 12};
    report.seq = 7;
    report.ego = (struct report_ego){.x = 1000.5, .y = 2000, .z = 10, .yaw = M_PI / 2, .roll = 0.5};
    place(40, LABEL_MOVING, 3.5F, 10, -0.5F);
    /* 1000, -300 and 150 cm are the bytes e8 03, d4 fe and 96 00. */
    const size_t size = points_message(&report, &scan, message);
    assert_string_equal(message,
                        "points {\"v\":1,\"seq\":7,\"stray\":\"\",\"moving\":\"6APU/pYA\",\"novel\":\"\","
                        "\"map\":\"\",\"ground\":\"\"}");
    assert_int_equal(size, strlen(message));
}

static size_t points_in(const char *layer)
{
    json_t *json = json_loads(message + strlen("points "), 0, NULL);
    assert_true(json_is_string(json_object_get(json, layer)));
    const size_t count = json_string_length(json_object_get(json, layer)) / 8;
    json_decref(json);
    return count;
}

static void a_pole_is_one_point_and_nonsense_is_none(void **state)
{
    (void)state;
    for (int ring = 0; ring < 32; ring++)
        place(ring, LABEL_MAP, 5.05F, 5.05F, 0.1F * (float)ring);
    place(32, LABEL_GROUND, 5.05F, 5.05F, 0);
    place(33, LABEL_NOVEL, NAN, 0, 0);
    place(34, LABEL_NOVEL, 0, 1e30F, 0);
    points_message(&report, &scan, message);
    assert_int_equal(points_in("map"), 1);
    assert_int_equal(points_in("ground"), 1);
    assert_int_equal(points_in("novel"), 0);

    points_message(&report, NULL, message);
    assert_int_equal(points_in("map"), 0);
}

static void the_fullest_sweep_fits_and_keeps_what_moves(void **state)
{
    (void)state;
    report.seq = INT64_MAX;
    for (int pixel = 0; pixel < sweep_pixels(&sweep); pixel++) {
        const int row = pixel / 384;
        place(pixel, pixel % 2 ? LABEL_GROUND : LABEL_MAP, 0.3F * (float)(pixel % 384), 0.3F * (float)row, 0);
    }
    for (int pixel = 0; pixel < 100; pixel++)
        scan.label[pixel] = LABEL_MOVING;
    assert_true(points_message(&report, &scan, message) < POINTS_MESSAGE_SIZE);
    assert_int_equal(points_in("moving"), 100);
    assert_int_equal(points_in("moving") + points_in("map") + points_in("ground"), POINTS_MAX);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_point_is_given_in_the_bike_frame, clear),
        cmocka_unit_test_setup(a_pole_is_one_point_and_nonsense_is_none, clear),
        cmocka_unit_test_setup(the_fullest_sweep_fits_and_keeps_what_moves, clear),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
