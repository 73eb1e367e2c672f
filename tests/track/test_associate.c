#include "track/associate.h"

#include "config/config.h"
#include "support/road_users.h"
#include "support/squares.h"
#include "support/unit.h"
#include "support/yard.h"
#include "track/gate.h"

static struct grid *grid;
static int owners[GRID_MAX_CELLS];

/* Returns how many clusters there were. No cell may go to two tracks. */
static int share(const struct yard *yard, const struct track *tracks, int count)
{
    struct config config;
    config_defaults(&config);
    const struct clusters *clusters = squares_cluster(&yard->scan, true, &grid);
    struct associator *associator = associator_create(&config.track);
    assert_non_null(associator);
    const struct claims *claims = associate(
        associator, tracks, count, &(struct detections){.grid = grid, .clusters = clusters, .ticks = 1});
    for (int i = 0; i < grid->cell_count; i++)
        owners[i] = NO_TRACK;
    for (int track = 0; track < count; track++) {
        for (int i = claims->first_cell[track]; i != GRID_END; i = claims->next_cell[i]) {
            assert_int_equal(owners[i], NO_TRACK);
            owners[i] = track;
        }
    }
    associator_destroy(associator);
    return clusters->count;
}

static int owner(double x, double y)
{
    const struct cell *cell = squares_cell(grid, x, y);
    assert_non_null(cell);
    return owners[cell - grid->cells];
}

static struct yard *blank(void)
{
    struct yard *yard = yard_open();
    yard_blank(yard);
    return yard;
}

static struct cluster blob(double x, double y, double half_m, int points)
{
    return (struct cluster){.cells = 6,
                            .points = points,
                            .x = (float)x,
                            .y = (float)y,
                            .min_x = (float)(x - half_m),
                            .max_x = (float)(x + half_m),
                            .min_y = (float)y,
                            .max_y = (float)y,
                            .major_m = (float)(half_m / sqrt(3)),
                            .low_m = 0.4F,
                            .high_m = 1.4F};
}

static bool admits(const struct track *track, struct cluster cluster)
{
    const struct gate gate = gate_of(track);
    return gate_admits(&gate, track, &cluster);
}

static float cost(const struct track *track, struct cluster cluster, struct track_settings settings)
{
    const struct gate gate = gate_of(track);
    return gate_cost(&gate, track, &cluster, &settings);
}

static void the_gate_follows_the_box_its_time_and_its_doubt(void **state)
{
    (void)state;
    struct track car = road_user_car(20, 0, 30, 2);
    assert_true(admits(&car, blob(17.8, 0, 0.3, 30)));
    assert_false(admits(&car, blob(20, 3.5, 0.3, 30)));
    struct cluster behind = blob(14.9, 0, 0.3, 30);
    assert_false(admits(&car, behind));
    behind.time_s = -0.095F;
    assert_true(admits(&car, behind));
    kalman_inflate(&car.filter, KALMAN_X, car.forward, 2);
    assert_true(admits(&car, blob(14.9, 0, 0.3, 30)));
}

static void the_gate_refuses_scenery_and_spray(void **state)
{
    (void)state;
    const struct track car = road_user_car(20, 0, 15, 2);
    struct cluster scenery = blob(20, 0, 1, 30), spray = scenery;
    scenery.still_cells = scenery.cells;
    spray.strays = 10 * spray.points;
    assert_false(admits(&car, scenery) || admits(&car, spray));
}

static void the_cost_rises_with_distance_and_with_each_kind_of_unlikeness(void **state)
{
    (void)state;
    const struct track_settings plain = {0}, bounds = {.tracking_point = true},
                                features = {.model_free = true};
    struct track car = road_user_car(20, 0, 15, 2);
    const struct cluster same = blob(20, -0.9, 2.2, 60), shorter = blob(20, -0.9, 0.5, 60);
    gate_remember(&car, &same);
    assert_near(cost(&car, same, (struct track_settings){.tracking_point = true, .model_free = true}), 0,
                0.01);
    assert_true(cost(&car, blob(21, -0.9, 2.2, 60), plain) > 0.1F);
    assert_true(cost(&car, blob(22, -0.9, 2.2, 60), plain) > cost(&car, blob(21, -0.9, 2.2, 60), plain));
    assert_true(cost(&car, blob(20, -0.9, 2.2, 6), plain) > 0.1F);
    assert_near(cost(&car, shorter, plain), 0, 0.01);
    assert_true(cost(&car, shorter, bounds) > 0.1F);
    assert_true(cost(&car, shorter, features) > 0.1F);
}

/* The first walker is nearest to the second one's cluster, and taking that would leave the other with
 * nothing. */
static void the_pairing_is_the_best_overall(void **state)
{
    (void)state;
    struct yard *yard = blank();
    struct track walkers[] = {road_user_walker(10, 0.75, 1.4), road_user_walker(10, 1.65, 1.4)};
    for (int i = 0; i < COUNT_OF(walkers); i++)
        kalman_inflate(&walkers[i].filter, KALMAN_X, (struct vec2){0, 1}, 0.35);
    yard_put_line(yard, 9.9, 0.2, 10.1, 0.2, 1.5);
    yard_put_line(yard, 9.9, 1.15, 10.1, 1.15, 1.5);
    assert_int_equal(share(yard, walkers, 2), 2);
    assert_int_equal(owner(10, 0.2), 0);
    assert_int_equal(owner(10, 1.15), 1);
}

static void a_car_split_by_a_shadow_takes_both_parts_and_no_more(void **state)
{
    (void)state;
    struct yard *yard = blank();
    const struct track car = road_user_car(10, 5, 12, 2);
    yard_put_line(yard, 7.8, 4.1, 9.2, 4.1, 1);
    yard_put_line(yard, 10.8, 4.1, 12.2, 4.1, 1);
    yard_put_line(yard, 10, 2.5, 10.2, 2.5, 1);
    yard_put_line(yard, 14.5, 4.1, 16, 4.1, 1);
    assert_int_equal(share(yard, &car, 1), 4);
    assert_true(owner(7.8, 4.1) == 0 && owner(12.2, 4.1) == 0);
    assert_true(owner(10, 2.5) == NO_TRACK && owner(14.5, 4.1) == NO_TRACK);
}

static void two_cars_in_one_cluster_each_keep_their_own(void **state)
{
    (void)state;
    struct yard *yard = blank();
    const struct track cars[] = {road_user_car(10, 5, 3, 2), road_user_car(14.8, 5, 3, 2)};
    yard_put_line(yard, 7.8, 4.1, 17, 4.1, 1);
    assert_int_equal(share(yard, cars, 2), 1);
    assert_true(owner(7.8, 4.1) == 0 && owner(11.9, 4.1) == 0);
    assert_true(owner(12.9, 4.1) == 1 && owner(17, 4.1) == 1);
}

static void a_car_does_not_take_the_fence_that_its_cluster_runs_into(void **state)
{
    (void)state;
    struct yard *yard = blank();
    const struct track car = road_user_car(10, 5, 12, 2);
    yard_put_line(yard, 7.8, 4.1, 12.2, 4.1, 1);
    yard_put_line(yard, 7.8, 4.1, 7.8, 8, 1);
    assert_int_equal(share(yard, &car, 1), 1);
    assert_true(owner(7.8, 5.7) == 0 && owner(12.2, 4.1) == 0);
    assert_int_equal(owner(7.8, 7), NO_TRACK);
}

static void a_candidate_never_takes_the_cluster_of_a_road_user(void **state)
{
    (void)state;
    struct yard *yard = blank();
    struct track tracks[] = {road_user_car(10, 5, 12, 0.3), road_user_car(10.5, 5.2, 12, 2)};
    tracks[0].confirmed = false;
    yard_put_line(yard, 7.8, 4.2, 12.2, 4.2, 1);
    share(yard, tracks, 2);
    assert_true(owner(7.8, 4.2) == 1 && owner(12.2, 4.2) == 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_gate_follows_the_box_its_time_and_its_doubt),
        cmocka_unit_test(the_gate_refuses_scenery_and_spray),
        cmocka_unit_test(the_cost_rises_with_distance_and_with_each_kind_of_unlikeness),
        cmocka_unit_test(the_pairing_is_the_best_overall),
        cmocka_unit_test(a_car_split_by_a_shadow_takes_both_parts_and_no_more),
        cmocka_unit_test(two_cars_in_one_cluster_each_keep_their_own),
        cmocka_unit_test(a_car_does_not_take_the_fence_that_its_cluster_runs_into),
        cmocka_unit_test(a_candidate_never_takes_the_cluster_of_a_road_user),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
