#include "alerts/alerts.h"
#include "pipeline/stage_settings.h"
#include "support/street.h"
#include "support/unit.h"

static const struct street_box CAR = {50, 0.2, 0, 4.4, 1.8, 0.2, 1.5, LABEL_MAP};

static struct street *street;
static struct road *road;
static struct report report;
static struct candidates candidates;
static uint32_t next_id;
static struct alerts alerts;

static int begin(void **state)
{
    struct config config;
    config_defaults(&config);
    config.corridor.enabled = *state == NULL;
    const struct road_settings settings = pipeline_road_settings(&config);
    road = road_create(&settings);
    alerts_init(&alerts, &config.alerts, &config.bike);
    street = street_open();
    report.ego = (struct report_ego){.speed = 15};
    candidates.count = 0;
    next_id = 7;
    return road == NULL;
}

static int end(void **state)
{
    (void)state;
    road_destroy(road);
    return 0;
}

static struct scan *advance(void)
{
    report.ego.x += 1.5;
    return street_cast(street, &report);
}

static void run(const struct scan *scan)
{
    road_run(road, scan, NULL, &candidates, &next_id, &report);
    alerts_update(&alerts, road_lane(road), &report);
}

static int tracks_after(int sweeps)
{
    for (int i = 0; i < sweeps; i++)
        run(advance());
    return report.track_count;
}

static void a_car_in_the_map_is_listed_with_one_id_all_the_way(void **state)
{
    street_add(street, CAR);
    assert_int_equal(tracks_after(2), 0);
    while (report.ego.x < 42) {
        assert_int_equal(tracks_after(1), 1);
        const struct report_track *track = &report.tracks[0];
        assert_int_equal(track->id, 7);
        assert_int_equal(track->object_class, PILLION_CAR);
        assert_true(!track->moving && track->in_corridor == (report.corridor_left.count > 0));
        assert_near(track->x, CAR.x - report.ego.x, 0.2);
        assert_near(track->y, CAR.y, 0.15);
        assert_near(track->width, 1.8, 0.3);
    }
    assert_int_equal(report.alerts[0].kind, PILLION_FORWARD);
    assert_int_equal(report.corridor_left.count > 0, *state == NULL);
}

static void a_truck_a_person_and_a_crate_get_their_classes(void **state)
{
    (void)state;
    const struct {
        struct street_box box;
        enum pillion_class expected;
    } cases[] = {{{30, 0, 0, 10, 2.5, 0.4, 3.5, LABEL_NOVEL}, PILLION_TRUCK},
                 {{25, 0, 0, 0.3, 0.5, 0, 1.75, LABEL_NOVEL}, PILLION_PEDESTRIAN},
                 {{22, 0, 0, 0.8, 0.8, 0, 0.7, LABEL_NOVEL}, PILLION_OTHER},
                 {{25, 0, M_PI / 2, 4.4, 1.8, 0.2, 1.5, LABEL_NOVEL}, PILLION_CAR}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        street->count = 0;
        street_add(street, cases[i].box);
        report.ego.x = 0;
        report.t_ns += NS_PER_S;
        assert_int_equal(tracks_after(5), 1);
        assert_int_equal(report.tracks[0].object_class, cases[i].expected);
        assert_near(report.tracks[0].heading, cases[i].box.heading, 0.05);
    }
}

static void a_bridge_a_kerb_and_a_car_aside_are_not_listed(void **state)
{
    (void)state;
    street_add(street, (struct street_box){30, 0, 0, 6, 20, 2.3, 4, LABEL_MAP});
    street_add(street, (struct street_box){20, 0, 0, 1, 2, 0, 0.2, LABEL_NOVEL});
    street_add(street, (struct street_box){25, -1.7, 0, 4.4, 1.8, 0.2, 1.5, LABEL_NOVEL});
    for (int i = 0; i < 12; i++)
        assert_int_equal(tracks_after(1), 0);
}

static void a_stretch_of_ring_mistaken_for_standing_is_not_listed(void **state)
{
    (void)state;
    for (int sweep = 0; sweep < 6; sweep++) {
        struct scan *scan = street_cast(street, &report);
        for (int i = 0; i < sweep_pixels(scan->sweep); i++)
            if (i % 32 == 20 && scan->x[i] > 0 && fabsf(scan->y[i]) < 1)
                scan->label[i] = LABEL_NOVEL, scan->height_m[i] = 0.6F;
        run(scan);
        assert_int_equal(report.track_count, 0);
    }
}

static void spray_is_not_listed_even_when_nothing_has_labelled_it(void **state)
{
    (void)state;
    street_add(street, (struct street_box){25, 0, 0, 1, 2, 0, 1.2, LABEL_NOVEL});
    uint32_t random = 1;
    for (int sweep = 0; sweep < 8; sweep++) {
        struct scan *scan = advance();
        for (int i = 0; i < sweep_pixels(scan->sweep); i++) {
            random = random * 1664525 + 1013904223;
            const float deeper_m = scan->label[i] == LABEL_NOVEL ? (float)(random >> 16) / 65536 * 5 : 0;
            scan->x[i] += deeper_m;
            street->sweep.range_m[i] += deeper_m;
        }
        run(scan);
        assert_int_equal(report.track_count, 0);
    }
}

static void what_moves_or_is_already_tracked_is_not_listed(void **state)
{
    (void)state;
    street_add(street, CAR);
    street->box[0].x = 30;
    for (int i = 0; i < 6; i++) {
        street->box[0].x += 0.3;
        assert_int_equal(tracks_after(1), 0);
    }
    for (int i = 0; i < 6; i++) {
        const struct scan *scan = advance();
        report.tracks[report.track_count++] = (struct report_track){
            .id = 1, .x = (float)(street->box[0].x - report.ego.x), .length = 4.4F, .width = 1.8F};
        run(scan);
        assert_int_equal(report.track_count, 1);
    }
}

static void a_full_report_makes_room_for_an_obstacle(void **state)
{
    (void)state;
    street_add(street, CAR);
    tracks_after(3);
    const struct scan *scan = advance();
    while (report.track_count < PILLION_MAX_TRACKS)
        report.tracks[report.track_count++] =
            (struct report_track){.id = 1, .y = 50, .length = 1, .width = 1};
    run(scan);
    assert_int_equal(report.tracks[PILLION_MAX_TRACKS - 1].id, 7);
    assert_true(report.status.faults & PILLION_FAULT_BIT(OVERLOAD));
}

int main(void)
{
    static bool without_corridor;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_car_in_the_map_is_listed_with_one_id_all_the_way, begin, end),
        cmocka_unit_test_prestate_setup_teardown(a_car_in_the_map_is_listed_with_one_id_all_the_way, begin,
                                                 end, &without_corridor),
        cmocka_unit_test_setup_teardown(a_truck_a_person_and_a_crate_get_their_classes, begin, end),
        cmocka_unit_test_setup_teardown(a_bridge_a_kerb_and_a_car_aside_are_not_listed, begin, end),
        cmocka_unit_test_setup_teardown(a_stretch_of_ring_mistaken_for_standing_is_not_listed, begin, end),
        cmocka_unit_test_setup_teardown(spray_is_not_listed_even_when_nothing_has_labelled_it, begin, end),
        cmocka_unit_test_setup_teardown(what_moves_or_is_already_tracked_is_not_listed, begin, end),
        cmocka_unit_test_setup_teardown(a_full_report_makes_room_for_an_obstacle, begin, end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
