#include "detect/grid.h"

#include "detect/long_runs.h"
#include "detect/occupancy.h"
#include "detect/spray.h"
#include "detect/static_map.h"
#include "support/squares.h"
#include "support/unit.h"
#include "support/yard.h"

#define TORUS_M (GRID_SIDE * (double)GRID_PITCH_M)

/* One sweep that sees only a post, which is remembered as static. Returns its square as it was before that.
 */
static struct square see_post(struct yard *yard, struct grid *grid, double x, double y, int ticks)
{
    yard_blank(yard);
    yard_put(yard, x, y, 1, LABEL_NOVEL);
    grid_fill(grid, &yard->scan, ticks, false);
    assert_int_equal(grid->cell_count, 1);
    struct square *square = &grid->cells[0].square;
    const struct square before = *square;
    occupancy_update(square, false);
    static_map_update(square, VERDICT_STATIC);
    return before;
}

static void a_cell_sums_up_its_points(void **state)
{
    (void)state;
    struct yard *yard = yard_open();
    struct grid *grid = squares_open();
    yard_blank(yard);
    yard_put(yard, 9.05, -2.95, 0.4, LABEL_NOVEL);
    yard_put(yard, 9.15, -2.85, 0.8, LABEL_NOVEL);
    yard_put(yard, 9.25, -2.75, 1.6, LABEL_NOVEL);
    yard_put(yard, 9.1, -2.9, 3.5, LABEL_NOVEL); /* a branch */
    yard_put(yard, 9.1, -2.9, 6, LABEL_NOVEL);   /* a bridge */
    yard_put(yard, 9.1, -2.9, 2, LABEL_STRAY);
    yard_put(yard, 9.1, -2.9, 0, LABEL_GROUND);
    yard_put(yard, 99, 0, 1, LABEL_NOVEL);
    grid_fill(grid, &yard->scan, 1, false);
    const struct cell *cell = grid->cells;
    assert_true(grid->cell_count == 1 && !grid->overflowed);
    assert_true(cell->points == 3 && cell->strays == 1);
    assert_near(cell->x, 9.15, 1e-4);
    assert_near(cell->y, -2.85, 1e-4);
    assert_near(cell->low_m, 0.4, 1e-4);
    assert_near(cell->high_m, 1.6, 1e-4);
    assert_near(cell->top_m, 1.6, 1e-4);
    yard_put(yard, 9.1, -2.9, 2.25, LABEL_NOVEL); /* now a trunk leads up to the branch */
    yard_put(yard, 9.1, -2.9, 2.45, LABEL_NOVEL);
    grid_fill(grid, &yard->scan, 1, false);
    assert_near(cell->top_m, 3.5, 1e-4);
}

static void a_post_keeps_its_square_as_the_bike_rides_by_even_1000_km_out(void **state)
{
    (void)state;
    const double starts[][2] = {{0, 0}, {-40, 170}, {1e6, -1e6}, {-1e6, 1e6}};
    for (int i = 0; i < COUNT_OF(starts); i++) {
        struct yard *yard = yard_open();
        struct grid *grid = squares_open();
        yard->x = starts[i][0], yard->y = starts[i][1], yard->speed_mps = 27;
        const double x = (floor((yard->x + 80) / GRID_PITCH_M) + 0.5) * GRID_PITCH_M;
        const double y = (floor((yard->y + 10) / GRID_PITCH_M) + 0.5) * GRID_PITCH_M;
        for (int sweep = 0; sweep < 60; sweep++) {
            assert_int_equal(__builtin_popcount(see_post(yard, grid, x, y, 1).history), min_int(sweep, 15));
            yard->y += 0.37;
        }
    }
}

/* No ticks pass on the way, so that only the scrolling can have wiped the square. */
static void a_square_that_wraps_round_holds_no_ghost(void **state)
{
    (void)state;
    const int ways[][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, -1}};
    for (int way = 0; way < COUNT_OF(ways); way++) {
        for (int strides = 1; strides <= 100; strides += 99) {
            struct yard *yard = yard_open();
            struct grid *grid = squares_open();
            for (int sweep = 0; sweep < 12; sweep++)
                see_post(yard, grid, 10.05, 4.95, 1);
            const int word = squares_word(&grid->squares, grid->cells[0].row, grid->cells[0].column);
            for (int stride = 0; stride < strides; stride++) {
                yard->x += ways[way][0] * TORUS_M / strides, yard->y += ways[way][1] * TORUS_M / strides;
                grid_fill(grid, yard_blank(yard), 0, false);
            }
            const struct square square = see_post(yard, grid, yard->x + 10.05, yard->y + 4.95, 1);
            assert_int_equal(squares_word(&grid->squares, grid->cells[0].row, grid->cells[0].column), word);
            assert_true(square.history == 0 && square.log_odds == 0);
        }
    }
}

static void when_the_cells_run_out_the_near_ones_are_kept(void **state)
{
    (void)state;
    struct yard *yard = yard_open();
    struct grid *grid = squares_open();
    yard_blank(yard);
    for (int row = -110; row < 110; row++)
        for (int column = -110; column < 110; column++)
            yard_put(yard, 0.6 * column + 0.15, 0.6 * row + 0.15, 1, LABEL_NOVEL);
    for (int sweep = 0; sweep < 8; sweep++) {
        grid_fill(grid, &yard->scan, 1, false);
        assert_true(grid->overflowed && grid->cell_count <= GRID_MAX_CELLS);
    }
    assert_non_null(squares_cell(grid, 0.15, 24.15));
    assert_non_null(squares_cell(grid, 0.15, -23.85));
    assert_null(squares_cell(grid, 0.15, -59.85));

    for (int sweep = 0; sweep < 100; sweep++)
        grid_fill(grid, yard_blank(yard), 1, false);
    see_post(yard, grid, 85, 0, 1);
    assert_false(grid->overflowed);
}

static void what_stays_a_second_has_been_there_long_and_what_passes_has_not(void **state)
{
    (void)state;
    struct yard *yard = yard_open();
    struct grid *grid = squares_open();
    /* A car at 11 m/s covers a square for 0.4 s. */
    for (int sweep = 0; sweep < 14; sweep++) {
        const struct square square = see_post(yard, grid, 10, 5, 1);
        if (sweep < 4)
            assert_false(occupied_before(&square) || occupied_long(&square));
        if (sweep >= 10)
            assert_true(occupied_before(&square) && occupied_long(&square));
    }
    struct square square = see_post(yard, grid, 10, 5, 3);
    assert_true(occupied_long(&square));
    occupancy_update(&square, true);
    assert_false(occupied_before(&square) || occupied_long(&square));
    square = see_post(yard, grid, 10, 5, 30);
    assert_false(occupied_before(&square) || occupied_long(&square));
}

static int sweeps_until_static(enum verdict verdict)
{
    struct square square = {0};
    int sweeps = 0;
    for (; !static_map_holds(&square) && sweeps < 100; sweeps++) {
        static_map_predict(&square, 1);
        static_map_update(&square, verdict);
    }
    return sweeps;
}

static void the_static_map_weighs_each_verdict(void **state)
{
    (void)state;
    assert_in_range(sweeps_until_static(VERDICT_STATIC), 2, sweeps_until_static(VERDICT_UNCLASSIFIED));
    assert_in_range(sweeps_until_static(VERDICT_UNCLASSIFIED), 3, 10);
    assert_int_equal(sweeps_until_static(VERDICT_FREE), 100);
    assert_int_equal(sweeps_until_static(VERDICT_MOVING), 100);

    /* Yoon's equation 2, with the likelihood ratios of the four measurements. */
    const double ratios[] = {[VERDICT_UNCLASSIFIED] = 1.8, [VERDICT_STATIC] = 5, [VERDICT_FREE] = 1.0 / 20};
    const enum verdict seen[] = {VERDICT_STATIC, VERDICT_STATIC, VERDICT_UNCLASSIFIED, VERDICT_FREE};
    struct square square = {0};
    double chance = 0.5;
    for (int i = 0; i < COUNT_OF(seen); i++) {
        static_map_update(&square, seen[i]);
        chance = ratios[seen[i]] * chance / (ratios[seen[i]] * chance + 1 - chance);
        assert_near(1 / (1 + exp(-square.log_odds / 10.0)), chance, 0.01);
    }
}

static void the_static_map_outlasts_a_passing_truck_but_fades_and_yields_to_a_mover(void **state)
{
    (void)state;
    struct yard *yard = yard_open();
    struct grid *grid = squares_open();
    for (int sweep = 0; sweep < 200; sweep++)
        see_post(yard, grid, 10, 5, 1);
    struct square square = see_post(yard, grid, 10, 5, 20);
    assert_true(static_map_holds(&square));
    static_map_update(&square, VERDICT_MOVING);
    assert_false(static_map_holds(&square));
    assert_int_equal(see_post(yard, grid, 10, 5, 100).log_odds, 0);
}

/* A square keeps only the low bits of the time. */
static void a_square_forgets_however_long_it_lies_idle(void **state)
{
    (void)state;
    struct yard *yard = yard_open();
    struct grid *grid = squares_open();
    for (int idle = 512; idle <= 1024; idle += 512) {
        for (int sweep = 0; sweep < 5; sweep++)
            see_post(yard, grid, 10, 5, 1);
        for (int passed = 0; passed < idle; passed += 2)
            see_post(yard, grid, -10, 5, 2);
        const struct square square = see_post(yard, grid, 10, 5, 1);
        assert_true(square.log_odds == 0 && square.history == 0 && grid->cells[0].returned);
    }
}

/* Whether a thing that lies across the view, 30 m ahead and from from_y on, is static at first sight. */
static bool is_static_at_once(double from_y, double length_m, double tall_m, bool runs_into_ground)
{
    struct yard *yard = yard_open();
    struct grid *grid = squares_open();
    yard_blank(yard);
    for (int step = 0; step <= length_m * 10; step++) {
        yard_put(yard, 30.15, from_y + 0.1 * step, 0.5, LABEL_NOVEL);
        yard_put(yard, 30.15, from_y + 0.1 * step, 0.5 + tall_m, LABEL_NOVEL);
        for (int ring = 2; ring < yard->rings; ring++) /* the rest of the column */
            yard_put(yard, 5, 0, 0, LABEL_GROUND);
    }
    for (int pixel = 0; pixel < 2 * yard->rings; pixel++)
        yard_put(yard, runs_into_ground ? 30.15 : 45, from_y + length_m + 0.1, 0.2, LABEL_GROUND);
    grid_fill(grid, &yard->scan, 1, false);
    long_runs_settle(grid, &(struct polyline){.count = 2, .point = {{0, 0}, {50, 0}}});
    return static_map_holds(&squares_cell(grid, 30.15, from_y + 2)->square);
}

static void what_is_too_long_and_thin_for_a_road_user_is_static_at_first_sight(void **state)
{
    (void)state;
    assert_true(is_static_at_once(10, 25, 0.2, false));  /* a fence's rail */
    assert_true(is_static_at_once(10, 9, 0, true));      /* a ring that climbs a bank */
    assert_false(is_static_at_once(10, 16.5, 0, false)); /* one ring on a lorry */
    assert_false(is_static_at_once(10, 4.5, 0, true));   /* and one low on a car */
    assert_false(is_static_at_once(10, 25, 1.5, false)); /* a tram */
    assert_false(is_static_at_once(-5, 25, 0.2, false)); /* a barrier across the path */
}

static void spray_empties_a_chance_cell_and_spares_a_body_in_the_rain(void **state)
{
    (void)state;
    struct yard *yard = yard_open();
    struct grid *grid = squares_open();
    yard_blank(yard);
    for (int row = -2; row <= 2; row++) {
        for (int column = -2; column <= 2; column++) {
            yard_put(yard, -6.15 + 0.15 * column, 0.15 + 0.15 * row, 0.6, LABEL_STRAY);
            yard_put(yard, -6.15 + 0.15 * column, 0.15 + 0.15 * row, 0.9, LABEL_STRAY);
            yard_put(yard, 6.15, 0.15 + 0.02 * row, 1 + 0.2 * column, LABEL_NOVEL);
        }
    }
    yard_put(yard, -6.15, 0.15, 0.7, LABEL_NOVEL);
    yard_put(yard, 6.15, 0.15, 1, LABEL_STRAY);
    yard_put(yard, 40.05, 0.15, 1, LABEL_NOVEL);
    grid_fill(grid, &yard->scan, 1, false);
    spray_clear(grid);
    assert_int_equal(squares_cell(grid, -6.15, 0.15)->points, 0);
    assert_int_equal(squares_cell(grid, 6.15, 0.15)->points, 25);
    assert_int_equal(squares_cell(grid, 40.05, 0.15)->points, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cell_sums_up_its_points),
        cmocka_unit_test(a_post_keeps_its_square_as_the_bike_rides_by_even_1000_km_out),
        cmocka_unit_test(a_square_that_wraps_round_holds_no_ghost),
        cmocka_unit_test(when_the_cells_run_out_the_near_ones_are_kept),
        cmocka_unit_test(what_stays_a_second_has_been_there_long_and_what_passes_has_not),
        cmocka_unit_test(the_static_map_weighs_each_verdict),
        cmocka_unit_test(the_static_map_outlasts_a_passing_truck_but_fades_and_yields_to_a_mover),
        cmocka_unit_test(a_square_forgets_however_long_it_lies_idle),
        cmocka_unit_test(what_is_too_long_and_thin_for_a_road_user_is_static_at_first_sight),
        cmocka_unit_test(spray_empties_a_chance_cell_and_spares_a_body_in_the_rain),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
