#include "detect/virtual_scan.h"

#include "base/kernel.h"
#include "detect/entering.h"
#include "support/squares.h"
#include "support/unit.h"
#include "support/yard.h"

static const struct yard_box FAR_WALL = {.x = 40, .length = 1, .width = 60, .top = 6};

static struct virtual_scan *scans;

static struct yard *open_yard(void)
{
    virtual_scan_destroy(scans);
    scans = virtual_scan_create(kernel_vector_available());
    assert_non_null(scans);
    return yard_open();
}

static void ride(struct yard *yard, int sweeps)
{
    for (int i = 0; i < sweeps; i++)
        virtual_scan_add(scans, yard_cast_labelled(yard), 1);
}

/* Of something from 0.3 to 1.5 m high, at a place in the world. */
static int view(const struct yard *yard, int age, double x, double y)
{
    const struct vec3 at = vec3_sub((struct vec3){x, y, 0.8}, yard->scan.origin);
    const struct probe probe = {(float)at.x, (float)at.y, (float)at.z, 0.8F, 0.3F, 1.5F};
    uint8_t seen;
    virtual_scan_look(scans, age, &probe, 1, &seen);
    return seen;
}

static void a_face_is_occupied_with_space_before_it_and_shadow_behind(void **state)
{
    (void)state;
    const double rides[][2] = {{0, 0}, {25, 0}, {0, 35}, {25, -35}}; /* speed, lean */
    for (int i = 0; i < COUNT_OF(rides); i++) {
        struct yard *yard = open_yard();
        yard->speed_mps = rides[i][0], yard->lean_rad = radians(rides[i][1]);
        yard_add(yard, FAR_WALL);
        yard_add(yard, (struct yard_box){.x = 27, .length = 4, .width = 3, .top = 1.5});
        ride(yard, 4);
        for (int age = 0; age < 4; age++) {
            assert_int_equal(view(yard, age, 22, 0), VIEW_EMPTY);
            assert_int_equal(view(yard, age, 25, 0), VIEW_OCCUPIED);
            assert_int_equal(view(yard, age, 30, 0), VIEW_HIDDEN);
        }
    }
}

/* The LiDAR moves 2.5 m in a turn, so a post is found only from where the LiDAR was when it faced the post.
 */
static void posts_all_round_are_found_at_speed(void **state)
{
    (void)state;
    struct yard *yard = open_yard();
    yard->speed_mps = 25;
    for (int i = 0; i < 8; i++)
        yard_add(yard, (struct yard_box){.x = 3 + 12 * cos(0.3 + i * M_PI / 4),
                                         .y = 12 * sin(0.3 + i * M_PI / 4),
                                         .length = 0.15,
                                         .width = 0.15,
                                         .top = 2});
    ride(yard, 3);
    for (int age = 0; age < 3; age++)
        for (int i = 0; i < 8; i++)
            assert_int_equal(view(yard, age, yard->boxes[i].x, yard->boxes[i].y), VIEW_OCCUPIED);
}

static void a_lean_blinds_both_sides(void **state)
{
    (void)state;
    struct yard *yard = open_yard();
    ride(yard, 1);
    yard->lean_rad = radians(35);
    ride(yard, 1);
    for (int side = -1; side <= 1; side += 2) {
        assert_int_equal(view(yard, 1, 0, 10 * side), VIEW_EMPTY);
        assert_int_equal(view(yard, 0, 0, 10 * side), VIEW_BLIND);
    }
}

static void rays_without_an_answer_prove_less(void **state)
{
    (void)state;
    struct yard *yard = open_yard();
    const struct scan *scan = yard_cast_labelled(yard);
    for (int i = 0; i < sweep_pixels(&yard->sweep); i++) {
        const float azimuth_rad = yard->sweep.azimuth_rad[i / yard->sweep.stride];
        if (fabsf(azimuth_rad) < 0.2F)
            yard->sweep.range_m[i] = SWEEP_OWN_RANGE;
        else if (azimuth_rad > 0)
            yard->sweep.range_m[i] = 0;
    }
    yard->sweep.columns -= yard->sweep.columns / 8; /* lost packets */
    virtual_scan_add(scans, scan, 1);
    assert_int_equal(view(yard, 0, 0, -10), VIEW_EMPTY);
    assert_int_equal(view(yard, 0, 0, 10), VIEW_SILENT);
    assert_int_equal(view(yard, 0, 10, 0), VIEW_BLIND);
    assert_int_equal(view(yard, 0, -10, -3), VIEW_BLIND);
    assert_true(evidence_of(VIEW_SILENT) < evidence_of(VIEW_EMPTY) && evidence_of(VIEW_BLIND) == 0);
}

static void sweeps_age_by_ticks(void **state)
{
    (void)state;
    struct yard *yard = open_yard();
    yard_add(yard, (struct yard_box){.x = 11, .length = 2, .width = 2, .top = 2});
    ride(yard, 1);
    yard->box_count = 0;
    virtual_scan_add(scans, yard_cast_labelled(yard), 3);
    virtual_scan_add(scans, yard_cast_labelled(yard), 0);
    for (int age = 0; age < 3 * VIRTUAL_SCAN_AGES; age++)
        assert_int_equal(view(yard, age, 10, 0), age == 0   ? VIEW_EMPTY
                                                 : age == 3 ? VIEW_OCCUPIED
                                                            : VIEW_BLIND);
    virtual_scan_add(scans, yard_cast_labelled(yard), 100);
    for (int age = 1; age < VIRTUAL_SCAN_AGES; age++)
        assert_int_equal(view(yard, age, 10, 0), VIEW_BLIND);
}

/* Of the cells on a box in the latest sweep, the share that has surely entered free space. */
static double share_entered(const struct yard *yard, int box)
{
    struct grid *grid = squares_open();
    grid_fill(grid, &yard->scan, 1, false);
    entering_test(grid, scans);
    int cells = 0, entered = 0;
    for (const struct cell *cell = grid->cells; cell < grid->cells + grid->cell_count; cell++) {
        const bool on_box = cell->points && yard->hit[cell->probe] == box;
        cells += on_box;
        entered += on_box && cell->entered == EVIDENCE_FULL;
    }
    assert_true(cells > 0);
    return (double)entered / cells;
}

static void an_oncoming_car_and_a_walker_enter_free_space_and_what_stands_does_not(void **state)
{
    (void)state;
    for (int lean_deg = 0; lean_deg <= 10; lean_deg += 10) {
        struct yard *yard = open_yard();
        yard->speed_mps = 12, yard->lean_rad = radians(lean_deg);
        const int wall = yard_add(yard, FAR_WALL);
        const int parked = yard_add(yard, (struct yard_box){28, -7, 4.4, 1.8, 1.5, 0, 0});
        const int car = yard_add(yard, (struct yard_box){36, 3, 4.4, 1.8, 1.5, -12, 0});
        const int walker = yard_add(yard, (struct yard_box){20, 0, 0.4, 0.4, 1.8, 0, -1.4});
        ride(yard, 9);
        assert_true(share_entered(yard, car) > 0.6);
        assert_true(share_entered(yard, walker) > 0.6);
        assert_near(share_entered(yard, parked), 0, 0.05);
        assert_near(share_entered(yard, wall), 0, 0.01);
    }
}

/* To occupancy time alone it is new, and so moving. */
static void a_wall_that_a_truck_uncovers_has_entered_nothing(void **state)
{
    (void)state;
    struct yard *yard = open_yard();
    const int wall = yard_add(yard, (struct yard_box){0, 12, 30, 0.3, 2, 0, 0});
    yard_add(yard, (struct yard_box){0, 4, 12, 2.5, 3.5, 10, 0});
    ride(yard, 9);
    assert_near(share_entered(yard, wall), 0, 0);
}

static void with_128_rings_two_that_pass_do_not_outvote_one_that_hits(void **state)
{
    (void)state;
    struct yard *yard = open_yard();
    yard->rings = 128, yard->columns = 1024;
    yard_add(yard, FAR_WALL);
    yard_add(yard, (struct yard_box){.x = 25, .length = 0.1, .width = 3, .top = 0.55});
    ride(yard, 1);
    assert_int_equal(view(yard, 0, 25, 0), VIEW_OCCUPIED);
    assert_int_equal(view(yard, 0, 22, 0), VIEW_EMPTY);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_face_is_occupied_with_space_before_it_and_shadow_behind),
        cmocka_unit_test(posts_all_round_are_found_at_speed),
        cmocka_unit_test(a_lean_blinds_both_sides),
        cmocka_unit_test(rays_without_an_answer_prove_less),
        cmocka_unit_test(sweeps_age_by_ticks),
        cmocka_unit_test(an_oncoming_car_and_a_walker_enter_free_space_and_what_stands_does_not),
        cmocka_unit_test(a_wall_that_a_truck_uncovers_has_entered_nothing),
        cmocka_unit_test(with_128_rings_two_that_pass_do_not_outvote_one_that_hits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
