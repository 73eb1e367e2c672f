/* From a scan to tracks, with sweeps of every shape and pace that a LiDAR may send. */
#include "support/tracking.h"
#include "support/unit.h"

static struct tracking *t;

/* A car overtakes on the left, between a wall and a parked car. */
static struct yard *open_yard(void)
{
    t = tracking_open(NULL);
    t->yard->speed_mps = 10;
    yard_add(t->yard, (struct yard_box){-14, 3.5, 4.4, 1.8, 1.5, 15, 0});
    yard_add(t->yard, (struct yard_box){20, -9, 4.4, 1.8, 1.5, 0, 0});
    yard_add(t->yard, (struct yard_box){0, 9, 200, 0.3, 3, 0, 0});
    return t->yard;
}

static void without_evidence(struct config *config)
{
    config->detect.virtual_scan = false;
    config->track.list_doubtful = true;
}

static void assert_holds_the_car(const struct yard *yard)
{
    const struct yard_box *car = yard->boxes;
    const struct report_track *track = t->report.tracks;
    assert_int_equal(t->report.track_count, 1);
    assert_true(track->moving && !track->coasting && track->object_class == PILLION_CAR);
    assert_near(track->x, car->x + car->vx * seconds(yard->t_ns) - yard->x, 0.8);
    assert_near(track->y, car->y - yard->y, 0.4);
    assert_near(track->vx, car->vx, 0.7);
    assert_near(track->vy, 0, 0.5);
}

static void every_lidar_finds_the_car_and_nothing_else(void **state)
{
    (void)state;
    const struct {
        int rings, columns, echoes, period_ms;
    } lidars[] = {{32, 2170, 1, 100}, {16, 1808, 1, 100}, {64, 2170, 1, 100}, {32, 2170, 2, 100},
                  {32, 4340, 1, 200}, {32, 1447, 1, 67},  {32, 1085, 2, 50},  {20, 900, 1, 100}};
    for (int i = 0; i < COUNT_OF(lidars); i++) {
        struct yard *yard = open_yard();
        yard->rings = lidars[i].rings, yard->columns = lidars[i].columns, yard->echoes = lidars[i].echoes;
        yard->period_ns = lidars[i].period_ms * NS_PER_MS;
        tracking_ride(t, 1.6);
        assert_holds_the_car(yard);
        assert_int_equal(t->report.tracks[0].id, 1);
    }
}

static void a_track_outlives_a_few_empty_sweeps_but_not_many(void **state)
{
    (void)state;
    for (int columns = 0; columns <= 1; columns++) {
        struct yard *yard = open_yard();
        tracking_ride(t, 1.5);
        yard->columns = columns;
        tracking_ride(t, 0.4);
        assert_true(t->report.track_count == 1 && t->report.tracks[0].coasting);
        yard->columns = 2170;
        tracking_ride(t, 0.3);
        assert_holds_the_car(yard);
        assert_int_equal(t->report.tracks[0].id, 1);
        yard->columns = columns;
        tracking_ride(t, 10);
        assert_int_equal(t->report.track_count, 0);
    }
}

static void it_recovers_from_time_that_stands_still_or_leaps(void **state)
{
    (void)state;
    const double leaps_s[] = {-0.1, -5, 3600};
    for (int i = 0; i < COUNT_OF(leaps_s); i++) {
        struct yard *yard = open_yard();
        tracking_ride(t, 1);
        for (int sweep = 0; sweep < 4; sweep++) {
            yard->t_ns += nanoseconds(leaps_s[i]);
            yard->boxes[0].x -= yard->boxes[0].vx * leaps_s[i];
            tracking_ride(t, 0);
        }
        tracking_ride(t, 2);
        assert_holds_the_car(yard);
    }
}

static void after_forgetting_the_car_returns_under_a_new_id(void **state)
{
    (void)state;
    open_yard();
    tracking_ride(t, 1);
    assert_int_equal(t->report.tracks[0].id, 1);
    tracker_forget(t->tracker);
    tracking_ride(t, 0.1);
    assert_int_equal(t->report.track_count, 0);
    tracking_ride(t, 1);
    assert_int_equal(t->report.tracks[0].id, 2);
}

static void only_the_points_of_the_car_are_labelled_moving(void **state)
{
    (void)state;
    struct yard *yard = open_yard();
    yard->x += 1e6, yard->y -= 1e6;
    for (int i = 0; i < yard->box_count; i++)
        yard->boxes[i].x += 1e6, yard->boxes[i].y -= 1e6;
    tracking_ride(t, 1.6);
    assert_holds_the_car(yard);
    int body = 0, labelled = 0;
    for (int i = 0; i < sweep_pixels(&yard->sweep); i++) {
        body += yard->hit[i] == 0 && yard->true_height_m[i] > 0.3F;
        labelled += yard->scan.label[i] == LABEL_MOVING;
        assert_true(yard->hit[i] == 0 || yard->scan.label[i] != LABEL_MOVING);
    }
    assert_true(labelled > 0.9 * body);
}

/* The cars are placed, not cast, so none hides another and they have no surfaces or free space to test. */
static void with_too_many_cars_the_nearest_are_reported_and_the_overload_too(void **state)
{
    (void)state;
    t = tracking_open(without_evidence);
    struct yard *yard = t->yard;
    for (int sweep = 0; sweep < 16; sweep++) {
        yard_blank(yard);
        for (int car = 0; car < 60 * 18; car++) {
            const int lane = car / 18 - 30, place = car % 18 - 9;
            const double x = 9.0 * place - 4 + 0.55 * sweep, y = 3.0 * lane + 0.6;
            const int lines = 2 + (int)(1000 / (x * x + y * y + 10)); /* returns thin out with range */
            for (int line = 0; line < lines; line++)
                yard_put_line(yard, x, y, x, y + 1.7, 1.5 - 1.1 * line / lines);
        }
        tracking_run(t);
    }
    assert_true(t->report.status.faults & PILLION_FAULT_BIT(OVERLOAD));
    int near = 0;
    for (int i = 0; i < t->report.track_count; i++)
        near += fabsf(t->report.tracks[i].x) < 18 && fabsf(t->report.tracks[i].y) < 15;
    assert_int_equal(near, 4 * 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_lidar_finds_the_car_and_nothing_else),
        cmocka_unit_test(a_track_outlives_a_few_empty_sweeps_but_not_many),
        cmocka_unit_test(it_recovers_from_time_that_stands_still_or_leaps),
        cmocka_unit_test(after_forgetting_the_car_returns_under_a_new_id),
        cmocka_unit_test(only_the_points_of_the_car_are_labelled_moving),
        cmocka_unit_test(with_too_many_cars_the_nearest_are_reported_and_the_overload_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
