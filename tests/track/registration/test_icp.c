/* A body's returns against its own outline, silhouette and faces, from scans of boxes at known places. */
#include "track/registration/icp.h"

#include <stdlib.h>

#include "support/squares.h"
#include "support/unit.h"
#include "support/yard.h"
#include "track/heading.h"
#include "track/registration/silhouette.h"

static struct sighting sight_scan(const struct scan *scan)
{
    static int16_t next_cell[GRID_MAX_CELLS];
    struct grid *grid = squares_open();
    struct sighting sighting;
    int first = GRID_END;
    grid_fill(grid, scan, 1, false);
    for (int i = 0; i < grid->cell_count; i++)
        if (grid->cells[i].points)
            next_cell[i] = (int16_t)first, first = i;
    sighting_gather(&sighting, grid, next_cell, first, (struct vec2){0, 0});
    return sighting;
}

static struct sighting sight_box(double x, double y, double length_m)
{
    struct yard *yard = yard_open();
    yard_add(yard, (struct yard_box){x, y, length_m, 1.8, 2.2, 0, 0});
    return sight_scan(yard_cast_labelled(yard));
}

/* Only that the body is where it was, to within 0.3 m. */
static struct fix unmoved(const struct sighting *before, const struct sighting *after)
{
    const struct vec2 place = vec2_sub(before->mean, after->mean);
    struct fix fix = {0};
    fix_add(&fix, (struct vec2){1, 0}, place.x, 1 / square(0.3));
    fix_add(&fix, (struct vec2){0, 1}, place.y, 1 / square(0.3));
    return fix;
}

static struct icp_result register_pair(const struct sighting *before, const struct sighting *after,
                                       bool vector)
{
    struct outline outline = {0};
    const struct fix known = unmoved(before, after);
    outline_absorb(&outline, before, (const uint8_t[SIGHTING_POINTS]){0});
    return icp_register(&outline, after, &known, 0.02, vector);
}

static void two_faces_give_the_travel_to_within_its_covariance(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 2, 3};
    for (int draw = 0; draw < 12; draw++) {
        const double x = 8 + 10 * erand48(seed), y = 5 + 4 * erand48(seed);
        const struct vec2 travel = {0.6 * erand48(seed) - 0.3, 0.4 * erand48(seed) - 0.2};
        const struct sighting before = sight_box(x, y, 4.4),
                              after = sight_box(x + travel.x, y + travel.y, 4.4);
        const struct icp_result result = register_pair(&before, &after, kernel_vector_available());
        const struct vec2 error =
            vec2_sub(vec2_sub(vec2_add(after.mean, fix_place(&result.fix)), before.mean), travel);
        assert_near(vec2_norm(error), 0, 0.06);
        assert_true(fix_information(&result.fix, error) < 9);
        const struct icp_result plain = register_pair(&before, &after, false);
        assert_memory_equal(&plain.fix, &result.fix, sizeof plain.fix);
    }
}

static void a_bare_flank_says_nothing_lengthwise_but_its_corners_do(void **state)
{
    (void)state;
    const struct sighting before = sight_box(0, 6, 4.4), after = sight_box(0.25, 6, 4.4);
    const struct icp_result result = register_pair(&before, &after, false);
    assert_true(fix_information(&result.fix, (struct vec2){0, 1}) > 1 / square(0.03));
    assert_near(fix_information(&result.fix, (struct vec2){1, 0}), 0, 1);

    struct silhouette silhouette = {0};
    int edges;
    silhouette_absorb(&silhouette, &before);
    const struct fix all = fix_sum(
        result.fix, silhouette_register(&silhouette, &after, vec2_sub(before.mean, after.mean), 4.4, &edges));
    assert_int_equal(edges, 2);
    assert_near(after.mean.x + fix_place(&all).x - before.mean.x, 0.25, 0.03);
}

static void an_edge_that_something_nearer_cuts_is_no_corner(void **state)
{
    (void)state;
    struct yard *yard = yard_open();
    yard_add(yard, (struct yard_box){20, 0, 4.4, 1.8, 1.5, 0, 0});
    const int screen = yard_add(yard, (struct yard_box){10, 1.2, 0.2, 2, 3, 0, 0});
    struct scan *scan = yard_cast_labelled(yard);
    for (int i = 0; i < sweep_pixels(scan->sweep); i++)
        scan->height_m[i] = yard->hit[i] == screen ? GRID_CEILING_M : scan->height_m[i];
    const struct sighting sighting = sight_scan(scan);
    assert_true(!sighting.edges[LEFT_EDGE].open && sighting.edges[RIGHT_EDGE].open);
}

static void faces_give_the_heading(void **state)
{
    (void)state;
    const struct sighting sighting = sight_box(12, -7, 4.4);
    struct gaussian fit;
    assert_true(heading_fit_faces(&sighting, &fit));
    assert_near(wrap_angle(4 * fit.mean) / 4, 0, 2 * sqrt(fit.variance));
    assert_true(fit.variance < square(radians(3)));
}

/* The car points 15 degrees left of where its track had it, and shows too few returns to have faces. */
static void pe_cpd_corrects_the_heading_of_a_sparse_car_and_narrows_it(void **state)
{
    (void)state;
    const struct frame2 car = frame2_of((struct pose2){0, 0, radians(15)});
    struct sighting sighting = {.sensor = {-40, -25}, .range_m = 47, .count = 12, .cluster = {.points = 12}};
    for (int i = 0; i < sighting.count; i++) {
        const vec2s at = frame2_turn(car, i < 8 ? (vec2s){{0.5F * (float)i - 1.4F, -0.3F}}
                                                : (vec2s){{-1.4F, 0.45F * (float)(i - 7) - 0.3F}});
        sighting.samples[i] = (struct sample){.x = at.x, .y = at.y};
    }
    for (int pe_cpd = 0; pe_cpd <= 1; pe_cpd++) {
        struct track track = {.sightings = 5,
                              .travelled_m = 5,
                              .forward = {1, 0},
                              .shape = {.object_class = PILLION_CAR, .size_m = {4.4F, 1.8F}},
                              .centre_m = {0.8F, 0.6F}};
        imm_start(&track.filter, (struct vec2){0, 0}, (struct gaussian){0, square(0.2)}, 0, 1, 0);
        heading_update(&track, &sighting, (struct vec2){1, 0}, 0.1, pe_cpd, false);
        assert_near(track_heading_rad(&track).mean, pe_cpd * radians(15), radians(3));
        assert_true((track_heading_rad(&track).variance < square(0.1)) == pe_cpd);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_faces_give_the_travel_to_within_its_covariance),
        cmocka_unit_test(a_bare_flank_says_nothing_lengthwise_but_its_corners_do),
        cmocka_unit_test(an_edge_that_something_nearer_cuts_is_no_corner),
        cmocka_unit_test(faces_give_the_heading),
        cmocka_unit_test(pe_cpd_corrects_the_heading_of_a_sparse_car_and_narrows_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
