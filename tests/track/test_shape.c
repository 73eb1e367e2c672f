#include "track/shape.h"

#include "base/units.h"
#include "support/unit.h"

struct sight {
    float length_m, width_m, height_m, speed_mps;
    bool whole_length, whole_width;
};

static void show(struct shape *shape, struct sight sight, int sweeps)
{
    for (int i = 0; i < sweeps; i++) {
        shape_update(shape, &(struct extent){{sight.length_m, sight.width_m},
                                             {sight.whole_length, sight.whole_width},
                                             0.3F,
                                             sight.height_m,
                                             sight.height_m + 0.3F,
                                             0});
        shape_classify(shape, sight.speed_mps);
    }
}

static const struct sight SMALL_CAR = {3.5F, 1.6F, 1.45F, 10, true, true};

static void each_road_user_in_plain_view_gets_its_class_and_size(void **state)
{
    (void)state;
    const struct {
        struct sight sight;
        enum pillion_class expected;
    } cases[] = {
        {SMALL_CAR, PILLION_CAR},
        {{5.2F, 1.95F, 1.9F, 1, true, true}, PILLION_CAR},
        {{12, 2.5F, 3.2F, 10, true, true}, PILLION_TRUCK},
        {{2.1F, 0.8F, 1.6F, 20, true, true}, PILLION_TWO_WHEELER},
        {{1.7F, 0.55F, 1.75F, 2.5F, true, true}, PILLION_TWO_WHEELER},
        {{0.5F, 0.55F, 1.75F, 1.4F, true, true}, PILLION_PEDESTRIAN},
        {{0.7F, 0.55F, 1.75F, 3.5F, true, true}, PILLION_PEDESTRIAN},
        {{0.7F, 0.3F, 0.5F, 1.5F, true, true}, PILLION_OTHER},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        struct shape shape = {0};
        show(&shape, cases[i].sight, 30);
        assert_int_equal(shape.object_class, cases[i].expected);
        assert_near(shape.size_m[ALONG], cases[i].sight.length_m, 0.45);
        assert_near(shape.size_m[ACROSS], cases[i].sight.width_m, 0.35);
        assert_near(shape.height_m, cases[i].sight.height_m, 0.05);
    }
}

static void a_tail_alone_is_given_the_body_of_its_class(void **state)
{
    (void)state;
    struct shape car = {0}, truck = {0}, motorcycle = {0}, corner = {0};
    show(&car, (struct sight){0.3F, 1.75F, 1.4F, 12, false, true}, 10);
    show(&truck, (struct sight){0.2F, 2.5F, 3.3F, 12, false, true}, 10);
    show(&motorcycle, (struct sight){0.6F, 0.7F, 1.6F, 12, false, true}, 10);
    show(&corner, (struct sight){0.6F, 0.7F, 1.4F, 12, false, false}, 10);
    assert_true(car.object_class == PILLION_CAR && shape_surely_vehicle(&car));
    assert_near(car.size_m[ALONG], 4.4, 0.5);
    assert_true(truck.object_class == PILLION_TRUCK && truck.size_m[ALONG] > 6);
    assert_int_equal(motorcycle.object_class, PILLION_TWO_WHEELER);
    assert_true(corner.object_class == PILLION_CAR && !shape_surely_vehicle(&corner));
}

static void the_size_outlasts_a_partial_view(void **state)
{
    (void)state;
    struct shape shape = {0};
    show(&shape, SMALL_CAR, 20);
    const struct shape before = shape;
    show(&shape, (struct sight){0.8F, 0.5F, 1.45F, 10, false, false}, 50);
    assert_int_equal(shape.object_class, PILLION_CAR);
    assert_near(shape.size_m[ALONG], before.size_m[ALONG], 0.1);
    assert_near(shape.size_m[ACROSS], before.size_m[ACROSS], 0.1);
}

static void the_size_recovers_from_a_merged_cluster(void **state)
{
    (void)state;
    struct shape shape = {0};
    show(&shape, SMALL_CAR, 20);
    show(&shape, (struct sight){8, 2.6F, 1.45F, 10, true, true}, 1);
    assert_true(shape.object_class == PILLION_CAR && shape.size_m[ALONG] < 6.5F);
    show(&shape, SMALL_CAR, 60);
    assert_near(shape.size_m[ALONG], SMALL_CAR.length_m, 0.6);
}

static void doubt_shrinks_once_both_ends_are_seen(void **state)
{
    (void)state;
    struct shape shape = {0};
    show(&shape, (struct sight){0.3F, 1.6F, 1.45F, 10, false, true}, 20);
    const float sigma_m = shape_sigma_m(&shape, ALONG);
    assert_true(sigma_m > 0.4F && sigma_m > 2 * shape_sigma_m(&shape, ACROSS));
    show(&shape, SMALL_CAR, 20);
    assert_true(shape_sigma_m(&shape, ALONG) < sigma_m / 2);
}

static void a_motorcycle_that_waits_at_a_light_stays_one(void **state)
{
    (void)state;
    struct shape shape = {0};
    show(&shape, (struct sight){0.9F, 0.7F, 1.6F, 12, false, true}, 30);
    show(&shape, (struct sight){0.9F, 0.7F, 1.6F, 0, false, true}, 600);
    assert_int_equal(shape.object_class, PILLION_TWO_WHEELER);
}

static void a_trucks_box_that_has_passed_to_a_cyclist_shrinks(void **state)
{
    (void)state;
    struct shape shape = {0};
    show(&shape, (struct sight){10.5F, 2.5F, 3.2F, 5, true, true}, 30);
    struct shape partly_hidden = shape;
    show(&shape, (struct sight){1, 0.6F, 1.7F, 5, false, true}, 25);
    show(&partly_hidden, (struct sight){1, 0.6F, 1.7F, 5, false, false}, 25);
    assert_int_equal(shape.object_class, PILLION_TWO_WHEELER);
    assert_int_equal(partly_hidden.object_class, PILLION_TRUCK);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_road_user_in_plain_view_gets_its_class_and_size),
        cmocka_unit_test(a_tail_alone_is_given_the_body_of_its_class),
        cmocka_unit_test(the_size_outlasts_a_partial_view),
        cmocka_unit_test(the_size_recovers_from_a_merged_cluster),
        cmocka_unit_test(doubt_shrinks_once_both_ends_are_seen),
        cmocka_unit_test(a_motorcycle_that_waits_at_a_light_stays_one),
        cmocka_unit_test(a_trucks_box_that_has_passed_to_a_cyclist_shrinks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
