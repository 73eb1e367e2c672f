#include "detect/clusters.h"

#include "support/squares.h"
#include "support/unit.h"
#include "support/yard.h"

static int count_clusters(const struct yard *yard, bool gap_fill)
{
    struct grid *grid;
    return squares_cluster(&yard->scan, gap_fill, &grid)->count;
}

static void a_cluster_has_the_moments_of_its_line(void **state)
{
    (void)state;
    struct yard *yard = yard_open();
    struct grid *grid;
    yard_blank(yard);
    yard_put_line(yard, -2, -1, 2, 2, 1.2); /* 5 m long, and over both of the torus's seams */
    const struct clusters *clusters = squares_cluster(&yard->scan, false, &grid);
    const struct cluster *line = clusters->items;
    assert_true(clusters->count == 1 && line->points == 51 && line->cells == grid->cell_count);
    assert_near(line->x, 0, 0.15);
    assert_near(line->y, 0.5, 0.15);
    assert_near(line->max_x - line->min_x, 4, 0.3);
    assert_near(line->major_m, 5 / sqrt(12), 0.1);
    assert_near(line->minor_m, 0, 0.01);
    assert_near(line->high_m, 1.2, 1e-6);
}

/* Seen at a grazing angle from 40 m, a flank's returns lie 0.7 m apart. */
static void gap_filling_joins_a_far_flank_but_not_what_differs_in_height(void **state)
{
    (void)state;
    struct yard *yard = yard_open();
    yard_blank(yard);
    for (int i = 0; i < 7; i++)
        yard_put(yard, 40 + 0.7 * i, 5, 0.6, LABEL_NOVEL);
    assert_int_equal(count_clusters(yard, false), 7);
    assert_int_equal(count_clusters(yard, true), 1);
    yard_put(yard, 39.3, 5, 2.2, LABEL_NOVEL);
    assert_int_equal(count_clusters(yard, true), 2);
}

static void neighbouring_lanes_and_a_queue_stay_apart(void **state)
{
    (void)state;
    struct yard *yard = yard_open();
    yard_blank(yard);
    yard_put_line(yard, 20, -0.9, 20, 0.9, 1);
    yard_put_line(yard, 20, 1.9, 20, 3.7, 1);
    yard_put_line(yard, 20, 1.9, 24.4, 1.9, 1);
    yard_put_line(yard, 25.9, 1.9, 30.3, 1.9, 1);
    assert_int_equal(count_clusters(yard, false), 3);
    assert_int_equal(count_clusters(yard, true), 3);
}

static void neither_a_branch_nor_a_fixed_rail_joins_two_things(void **state)
{
    (void)state;
    struct yard *yard = yard_open();
    struct grid *grid = squares_open();
    static struct clusters clusters;
    yard_blank(yard);
    yard_put_line(yard, 10, 3.15, 10, 4, 1);
    yard_put_line(yard, 13, 3.15, 13, 4, 1);
    yard_put_line(yard, 10, 4, 13, 4, 3);
    yard_put_line(yard, 5, 2.85, 20, 2.85, 0.7);
    grid_fill(grid, &yard->scan, 1, false);
    for (int i = 0; i < grid->cell_count; i++)
        grid->cells[i].fixed = grid->cells[i].points && grid->cells[i].y < 3;
    clusters_find(&clusters, grid, &(struct polyline){0}, true);
    assert_int_equal(clusters.count, 2);
    assert_true(squares_cell(grid, 10, 3.15)->contact != GRID_END);
    assert_true(squares_cell(grid, 10, 4)->contact == GRID_END);

    /* Near the path the rail is a cluster too, of its own. */
    clusters_find(&clusters, grid, &(struct polyline){2, {{0, 0}, {10, 0}}}, true);
    assert_int_equal(clusters.count, 3);
    assert_int_equal(clusters.items[0].fixed + clusters.items[1].fixed + clusters.items[2].fixed, 1);
}

static void a_full_table_keeps_the_near_car(void **state)
{
    (void)state;
    struct yard *yard = yard_open();
    struct grid *grid;
    yard_blank(yard);
    for (int row = -30; row < 30; row++)
        for (int column = -30; column < 30; column++)
            yard_put(yard, 2.4 * column, 2.4 * row, 1, LABEL_NOVEL);
    yard_put_line(yard, 8, 1.2, 12, 1.2, 1);
    const struct clusters *clusters = squares_cluster(&yard->scan, false, &grid);
    int cars = 0;
    for (int i = 0; i < clusters->count; i++)
        cars += clusters->items[i].points == 41;
    assert_true(clusters->overflowed && clusters->count == MAX_CLUSTERS && cars == 1);
}

/* Xie and others: up to three empty cells between two of like height become obstacle cells, with their
 * heights. */
static void gap_filling_fills_up_to_three_squares(void **state)
{
    (void)state;
    for (int gap = 1; gap <= 4; gap++) {
        struct yard *yard = yard_open();
        struct grid *grid;
        yard_blank(yard);
        yard_put(yard, 75.15, 0.15, 0.8, LABEL_NOVEL);
        yard_put(yard, 75.15 + 0.3 * (gap + 1), 0.15, 0.8, LABEL_NOVEL);
        assert_int_equal(squares_cluster(&yard->scan, true, &grid)->count, gap <= 3 ? 1 : 2);
        assert_int_equal(grid->cell_count, gap <= 3 ? 2 + gap : 2);
        for (int i = 1; i <= gap && gap <= 3; i++)
            assert_near(squares_cell(grid, 75.15 + 0.3 * i, 0.15)->high_m, 0.8, 1e-6);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cluster_has_the_moments_of_its_line),
        cmocka_unit_test(gap_filling_joins_a_far_flank_but_not_what_differs_in_height),
        cmocka_unit_test(neighbouring_lanes_and_a_queue_stay_apart),
        cmocka_unit_test(neither_a_branch_nor_a_fixed_rail_joins_two_things),
        cmocka_unit_test(a_full_table_keeps_the_near_car),
        cmocka_unit_test(gap_filling_fills_up_to_three_squares),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
