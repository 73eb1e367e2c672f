/* From a scan to tracks, with sweeps of every shape and pace that a LiDAR may send. */
#include "track/tracker.h"

#include "config/config.h"
#include "detect/ground.h"
#include "support/unit.h"
#include "support/yard.h"

static struct {
    struct ground *ground;
    struct detector *detector;
    struct tracker *tracker;
    uint32_t next_id;
} stages;
static struct report report;

static void open_stages(bool virtual_scan)
{
    struct config config;
    config_defaults(&config);
    config.detect.virtual_scan = virtual_scan;
    ground_destroy(stages.ground), detector_destroy(stages.detector), tracker_destroy(stages.tracker);
    stages.ground = ground_create(config_use_vector(&config));
    stages.detector = detector_create(&config.detect, config_use_vector(&config));
    stages.tracker = tracker_create(&config.track, &config.detect, config_use_vector(&config));
    stages.next_id = 1;
    assert_true(stages.ground && stages.detector && stages.tracker);
}

/* A car overtakes on the left, between a wall and a parked car. */
static struct yard *open_yard(void)
{
    open_stages(true);
    struct yard *yard = yard_open();
    yard->speed_mps = 10;
    yard_add(yard, (struct yard_box){-14, 3.5, 4.4, 1.8, 1.5, 15, 0});
    yard_add(yard, (struct yard_box){20, -3, 4.4, 1.8, 1.5, 0, 0});
    yard_add(yard, (struct yard_box){0, 9, 200, 0.3, 3, 0, 0});
    return yard;
}

static void detect_and_track(struct yard *yard)
{
    struct scan *scan = &yard->scan;
    report = (struct report){.ego = {.x = yard->x, .y = yard->y, .speed = yard->speed_mps}};
    const struct detections detections = detector_run(stages.detector, scan, false);
    detector_learn(stages.detector, tracker_update(stages.tracker, &detections, &report.ego), scan);
    tracker_report(stages.tracker, &stages.next_id, &report);
    for (const struct report_track *track = report.tracks; track < report.tracks + report.track_count;
         track++) {
        assert_true(isfinite(track->x + track->y + track->vx + track->vy + track->heading + track->length));
        assert_true(track->position_cov[0] * track->position_cov[2] > square(track->position_cov[1]));
        assert_true(track->velocity_cov[0] * track->velocity_cov[2] > square(track->velocity_cov[1]));
        assert_near(track->confidence, 0.5, 0.5);
    }
}

static void step(struct yard *yard)
{
    ground_label(stages.ground, yard->world_from_body, yard_cast(yard));
    detect_and_track(yard);
}

static void ride(struct yard *yard, double duration_s)
{
    for (const int64_t end_ns = yard->t_ns + nanoseconds(duration_s); yard->t_ns < end_ns;)
        step(yard);
}

static void assert_holds_the_car(const struct yard *yard)
{
    const struct yard_box *car = yard->boxes;
    const struct report_track *track = report.tracks;
    assert_int_equal(report.track_count, 1);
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
        ride(yard, 1.6);
        assert_holds_the_car(yard);
        assert_int_equal(stages.next_id, 2);
    }
}

static void a_track_outlives_a_few_empty_sweeps_but_not_many(void **state)
{
    (void)state;
    for (int columns = 0; columns <= 1; columns++) {
        struct yard *yard = open_yard();
        ride(yard, 1.5);
        yard->columns = columns;
        ride(yard, 0.4);
        assert_true(report.track_count == 1 && report.tracks[0].coasting);
        yard->columns = 2170;
        ride(yard, 0.3);
        assert_holds_the_car(yard);
        assert_int_equal(report.tracks[0].id, 1);
        yard->columns = columns;
        ride(yard, 10);
        assert_int_equal(report.track_count, 0);
    }
}

static void it_recovers_from_time_that_stands_still_or_leaps(void **state)
{
    (void)state;
    const double leaps_s[] = {-0.1, -5, 3600};
    for (int i = 0; i < COUNT_OF(leaps_s); i++) {
        struct yard *yard = open_yard();
        ride(yard, 1);
        for (int sweep = 0; sweep < 4; sweep++) {
            yard->t_ns += nanoseconds(leaps_s[i]);
            yard->boxes[0].x -= yard->boxes[0].vx * leaps_s[i];
            step(yard);
        }
        ride(yard, 2);
        assert_holds_the_car(yard);
    }
}

static void after_forgetting_the_car_returns_under_a_new_id(void **state)
{
    (void)state;
    struct yard *yard = open_yard();
    ride(yard, 1);
    assert_int_equal(report.tracks[0].id, 1);
    tracker_forget(stages.tracker);
    ride(yard, 0.1);
    assert_int_equal(report.track_count, 0);
    ride(yard, 1);
    assert_int_equal(report.tracks[0].id, 2);
}

static void only_the_points_of_the_car_are_labelled_moving(void **state)
{
    (void)state;
    struct yard *yard = open_yard();
    yard->x += 1e6, yard->y -= 1e6;
    for (int i = 0; i < yard->box_count; i++)
        yard->boxes[i].x += 1e6, yard->boxes[i].y -= 1e6;
    ride(yard, 1.6);
    assert_holds_the_car(yard);
    int body = 0, labelled = 0;
    for (int i = 0; i < sweep_pixels(&yard->sweep); i++) {
        body += yard->hit[i] == 0 && yard->true_height_m[i] > 0.3F;
        labelled += yard->scan.label[i] == LABEL_MOVING;
        assert_true(yard->hit[i] == 0 || yard->scan.label[i] != LABEL_MOVING);
    }
    assert_true(labelled > 0.9 * body);
}

/* The cars are placed, not cast, so none hides another and there is no free space to test. */
static void with_too_many_cars_the_nearest_are_reported_and_the_overload_too(void **state)
{
    (void)state;
    open_stages(false);
    struct yard *yard = yard_open();
    for (int sweep = 0; sweep < 16; sweep++) {
        yard_blank(yard);
        for (int car = 0; car < 60 * 18; car++) {
            const int lane = car / 18 - 30, place = car % 18 - 9;
            const double x = 9.0 * place - 4 + 0.55 * sweep, y = 3.0 * lane + 0.6;
            const int lines = 2 + (int)(1000 / (x * x + y * y + 10)); /* returns thin out with range */
            for (int line = 0; line < lines; line++)
                yard_put_line(yard, x, y, x, y + 1.7, 1.2 - 0.8 * line / lines);
        }
        detect_and_track(yard);
    }
    assert_true(report.status.faults & PILLION_FAULT_BIT(OVERLOAD));
    int near = 0;
    for (int i = 0; i < report.track_count; i++)
        near += fabsf(report.tracks[i].x) < 18 && fabsf(report.tracks[i].y) < 15;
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
