#include "support/unit.h"
#include "track/association/assignment.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

enum { SIDE = 6, MANY = 500 };

struct problem {
    int rows, columns;
    float cost[SIDE][SIDE]; /* infinite where the gate is shut */
    float alone;
};

static double brute_force(const struct problem *problem, int row, unsigned taken)
{
    if (row == problem->rows || row >= SIDE)
        return 0;
    double best = problem->alone + brute_force(problem, row + 1, taken);
    for (int column = 0; column < problem->columns; column++)
        if (!(taken >> column & 1) && isfinite(problem->cost[row][column]))
            best =
                fmin(best, problem->cost[row][column] + brute_force(problem, row + 1, taken | 1U << column));
    return best;
}

static double solved_cost(struct assignment *solver, const struct problem *problem)
{
    struct pairing pairings[SIDE * SIDE];
    int count = 0, column_of_row[SIDE];
    for (int row = 0; row < problem->rows; row++)
        for (int column = 0; column < problem->columns; column++)
            if (isfinite(problem->cost[row][column]))
                pairings[count++] = (struct pairing){row, column, problem->cost[row][column]};
    assignment_solve(solver, pairings, count, problem->rows, problem->columns, problem->alone, column_of_row);

    bool taken[SIDE] = {false};
    double total = 0;
    for (int row = 0; row < problem->rows; row++) {
        const int column = column_of_row[row];
        total += column < 0 ? problem->alone : problem->cost[row][column];
        if (column >= 0) {
            assert_false(taken[column]);
            taken[column] = true;
        }
    }
    return total;
}

static void matches_brute_force_with_ties_and_negative_costs(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 2, 3};
    struct assignment *solver = assignment_create(SIDE, SIDE, SIDE * SIDE);
    for (int trial = 0; trial < 3000; trial++) {
        struct problem problem = {.rows = (int)(nrand48(seed) % (SIDE + 1)),
                                  .columns = (int)(nrand48(seed) % (SIDE + 1)),
                                  .alone = (float)(10 * erand48(seed))};
        const double density = erand48(seed);
        for (int i = 0; i < SIDE * SIDE; i++) {
            const float cost = (float)(12 * erand48(seed) - 2);
            problem.cost[i / SIDE][i % SIDE] = erand48(seed) > density ? INFINITY
                                               : trial % 2             ? cost
                                                                       : floorf(cost);
        }
        assert_near(solved_cost(solver, &problem), brute_force(&problem, 0, 0), 1e-6);
    }
    assignment_destroy(solver);
}

/* Each row likes the next row's column a little better, but the last has no other: all must give way. */
static void a_queue_of_five_hundred_gives_way_to_its_last(void **state)
{
    (void)state;
    static struct pairing pairings[2 * MANY];
    static int column_of_row[MANY];
    for (int i = 0; i < 2 * MANY; i++)
        pairings[i] = (struct pairing){i / 2, i / 2 + i % 2, i % 2 ? 1 : 1.01F};
    struct assignment *solver = assignment_create(MANY, 2 * MANY, 2 * MANY);
    assignment_solve(solver, pairings, 2 * MANY - 1, MANY, 2 * MANY, 20, column_of_row);
    for (int row = 0; row < MANY; row++)
        assert_int_equal(column_of_row[row], row);
    assignment_destroy(solver);
}

static void what_overflows_or_is_not_a_number_is_left_alone(void **state)
{
    (void)state;
    const struct pairing pairings[] = {{0, 0, NAN}, {0, 2, 1}, {1, 1, 1}, {2, 0, 1}};
    const int expected[] = {-1, 1, -1};
    int column_of_row[3];
    struct assignment *solver = assignment_create(2, 2, 4);
    assignment_solve(solver, pairings, 4, 3, 3, 5, column_of_row);
    assert_memory_equal(column_of_row, expected, sizeof expected);
    assignment_destroy(solver);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(matches_brute_force_with_ties_and_negative_costs),
        cmocka_unit_test(a_queue_of_five_hundred_gives_way_to_its_last),
        cmocka_unit_test(what_overflows_or_is_not_a_number_is_left_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
