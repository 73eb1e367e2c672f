/* Each vector kernel gives the same bits as the plain one. The counts are odd, to reach the loops' tails. */
#include <stdlib.h>

#include "detect/fast_math.h"
#include "detect/grid.h"
#include "detect/ground_kernel.h"
#include "detect/virtual_scan_kernel.h"
#include "support/unit.h"
#include "support/yard.h"

enum { POINTS = 20011, PROBES = PROBE_BATCH - 3 };

static float between(double low, double high, unsigned short seed[3])
{
    return (float)(low + (high - low) * erand48(seed));
}

/* Points of every label, in reach and out of it, and on the axes. */
static struct scan *random_scan(void)
{
    if (!kernel_vector_available())
        skip();
    struct yard *yard = yard_open();
    struct scan *scan = yard_cast(yard);
    unsigned short seed[3] = {4, 5, 6};
    for (int i = 0; i < POINTS; i++) {
        scan->x[i] = i % 11 ? between(-130, 130, seed) : 0;
        scan->y[i] = i % 13 ? between(-130, 130, seed) : -0.0F;
        scan->z[i] = between(-3, 3, seed);
        scan->height_m[i] = between(-2, 6, seed);
        scan->label[i] = (uint8_t)between(0, LABEL_STRAY + 0.99, seed);
        yard->sweep.range_m[i] = i % 7 ? between(1, i % 5 ? 5 : 400, seed) : i % 2 ? SWEEP_OWN_RANGE : 0;
    }
    return scan;
}

static void the_fast_arctangent_is_good_to_a_millimetre_at_50_m(void **state)
{
    (void)state;
    for (int i = -3141; i <= 3141; i++)
        assert_near(fast_atan2(7 * sinf((float)i / 1000), 7 * cosf((float)i / 1000)), i / 1000.0, 2e-5);
    assert_near(fast_atan2(0, 0), 0, 0);
}

static void surveying_the_ground(void **state)
{
    (void)state;
    const struct scan *scan = random_scan();
    static struct ground_survey plain, vector;
    plain.group = vector.group = GROUND_WIDEST_GROUP;
    ground_survey_plain(scan, &plain);
    ground_survey_vector(scan, &vector);
    assert_memory_equal(&plain, &vector, sizeof plain);
    const int stride = scan->sweep->stride;
    for (int at = 0; at < POINTS / GROUND_WIDEST_GROUP - stride; at++) {
        const int i = (at / stride * GROUND_WIDEST_GROUP + 2) * stride + at % stride;
        assert_near(plain.radius_m[at], hypotf(scan->x[i], scan->y[i]), 1e-4);
        assert_true(scan->label[i] == LABEL_NONE ? plain.patch[at] == GROUND_PATCHES
                                                 : plain.patch[at] < GROUND_PATCHES);
    }
}

/* On a cone of ground a height is off by its slope times the distance to the point that it borrows from. */
static void classifying_ground_and_strays(void **state)
{
    (void)state;
    random_scan();
    struct yard *yard = yard_open();
    struct scan *plain = yard_cast(yard);
    static struct ground_survey survey = {.group = GROUND_WIDEST_GROUP};
    static struct ground_line lines[GROUND_PATCHES + 1];
    for (int i = 0; i < GROUND_PATCHES; i++)
        lines[i] = (struct ground_line){-3, 0.05F};
    unsigned short seed[3] = {1, 2, 3};
    for (int i = 0; i < POINTS; i++) {
        yard->sweep.range_m[i] = plain->x[i] = i % 7 ? between(10, 13, seed) : 0;
        plain->y[i] = 0;
        plain->z[i] = between(-3, 0, seed);
        plain->label[i] = i % 7 ? LABEL_NOVEL : LABEL_NONE;
    }
    static struct scan vector;
    vector = *plain;
    ground_survey_plain(plain, &survey);
    ground_classify_plain(plain, &survey, lines);
    ground_classify_vector(&vector, &survey, lines);
    assert_memory_equal(plain->label, vector.label, sizeof vector.label);
    assert_memory_equal(plain->height_m, vector.height_m, sizeof vector.height_m);
    for (int i = 0; i < POINTS - GROUND_WIDEST_GROUP * SWEEP_MAX_RINGS; i++)
        if (i % 7)
            assert_near(plain->height_m[i], plain->z[i] + 3 - 0.05 * plain->x[i], 0.026);
}

static void filling_the_grid(void **state)
{
    (void)state;
    struct scan *scan = random_scan();
    static struct grid plain, vector;
    const struct vec3 origins[] = {{0, 0, 0}, {96, -96, 0}, {5, 190, 0}};
    for (int i = 0; i < COUNT_OF(origins); i++) {
        scan->origin = origins[i];
        grid_fill(&plain, scan, 1, false);
        grid_fill(&vector, scan, 1, true);
        assert_true(plain.cell_count > POINTS / 8);
        assert_memory_equal(&plain, &vector, offsetof(struct grid, overhead));
        assert_memory_equal(&plain.squares, &vector.squares, sizeof plain.squares);
        for (int j = 0; j < plain.cell_count; j++)
            assert_int_equal(grid_cell_at(&plain, plain.cells[j].row, plain.cells[j].column), j);
    }
}

static void packing_ranges(void **state)
{
    (void)state;
    const struct sweep *sweep = random_scan()->sweep;
    static int16_t rows[2][SWEEP_MAX_PIXELS];
    const int pitch = (sweep->columns + 7) / 8 * 8;
    pack_ranges_plain(sweep, pitch, rows[0]);
    pack_ranges_vector(sweep, pitch, rows[1]);
    assert_memory_equal(rows[0], rows[1], sizeof rows[0]);
    for (int i = 0; i < POINTS; i++) {
        const int packed = rows[0][i % sweep->stride * pitch + i / sweep->stride];
        const float range_m = sweep->range_m[i];
        assert_near(packed, range_m < 0 ? RANGE_OWN : fmin(range_m * RANGE_UNITS_PER_M, INT16_MAX), 1);
    }
}

static void aiming_probes(void **state)
{
    (void)state;
    const struct scan *scan = random_scan();
    const isometry leaning =
        isometry_from_pose((struct pose){quat_from_euler((struct euler){0.6, 0.1, 2}), {1, -2, 0.5}});
    struct probe_points points;
    for (int i = 0; i < PROBES; i++)
        points.x[i] = scan->x[i], points.y[i] = scan->y[i], points.z[i] = i ? scan->z[i] : 0;
    struct probe_directions plain = {0}, vector = {0};
    probe_azimuths_plain(&points, PROBES, &leaning, plain.azimuth_rad);
    probe_azimuths_vector(&points, PROBES, &leaning, vector.azimuth_rad);
    assert_memory_equal(&plain, &vector, sizeof plain);
    probe_to_polar_plain(&points, PROBES, &plain);
    probe_to_polar_vector(&points, PROBES, &vector);
    assert_memory_equal(&plain, &vector, sizeof plain);
    for (int i = 0; i < PROBES; i++)
        assert_near(plain.range_m[i] * plain.sine_elevation[i], points.z[i], 1e-4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_fast_arctangent_is_good_to_a_millimetre_at_50_m),
        cmocka_unit_test(surveying_the_ground),
        cmocka_unit_test(classifying_ground_and_strays),
        cmocka_unit_test(filling_the_grid),
        cmocka_unit_test(packing_ranges),
        cmocka_unit_test(aiming_probes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
