#include <math.h>
#include <stdlib.h>

#include "base/matrix.h"
#include "support/unit.h"

static void solves_a_system_that_needs_pivoting(void **state)
{
    (void)state;
    double a[9] = {0, 2, 1, 1, 0, 0, 3, 1, -1}, b[3] = {7, 1, 2};
    assert_true(matrix_solve(3, 1, a, b));
    for (int i = 0; i < 3; i++)
        assert_near(b[i], i + 1, 1e-12);
}

static void refuses_what_is_singular_or_not_finite(void **state)
{
    (void)state;
    double singular[4] = {1, 2, 2, 4}, spoilt[4] = {NAN, 0, 0, 1}, b[2] = {1, 1};
    assert_false(matrix_solve(2, 1, singular, b));
    assert_false(matrix_solve(2, 1, spoilt, b));
}

static void recovers_the_values_behind_a_random_reflection(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 2, 3};
    for (int n = 1; n <= MATRIX_MAX_SIZE; n++) {
        enum { MOST = MATRIX_MAX_SIZE * MATRIX_MAX_SIZE };
        double normal[MATRIX_MAX_SIZE], length2 = 0, mirror[MOST], s[MOST] = {0};
        for (int i = 0; i < n; i++)
            normal[i] = erand48(seed) - 0.5, length2 += normal[i] * normal[i];
        for (int i = 0; i < n * n; i++)
            mirror[i] = (i % (n + 1) == 0) - 2 * normal[i / n] * normal[i % n] / length2;
        for (int i = 0; i < n; i++)
            s[i * n + i] = n - 3 - i;
        matrix_sandwich(n, mirror, s);

        assert_true(matrix_exceeds(n, s, -2.01) && !matrix_exceeds(n, s, -1.99));

        double values[MATRIX_MAX_SIZE], vectors[MOST];
        matrix_eigen(n, s, values, vectors);
        for (int i = 0; i < n; i++) {
            double alike;
            matrix_multiply(1, n, 1, vectors + i * n, mirror + (n - 1 - i) * n, &alike);
            assert_near(values[i], i - 2, 1e-10);
            assert_near(fabs(alike), 1, 1e-10);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(solves_a_system_that_needs_pivoting),
        cmocka_unit_test(refuses_what_is_singular_or_not_finite),
        cmocka_unit_test(recovers_the_values_behind_a_random_reflection),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
