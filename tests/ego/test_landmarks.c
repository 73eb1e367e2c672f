#include "ego/landmarks.h"

#include "support/unit.h"
#include "support/yard.h"

/* Of the echoes from a box, above the kerb's height, the share that are taken for this kind of landmark. */
static double share_of(struct yard_box box, double lean_deg, enum landmark kind)
{
    struct yard *yard = yard_open();
    yard->lean_rad = radians(lean_deg);
    yard_add(yard, box);
    yard_cast(yard);
    for (int pixel = 0; pixel < sweep_pixels(&yard->sweep); pixel++) {
        const isometry lidar_from_scan = isometry_inverse(&yard->scan.scan_from_lidar[0]);
        const vec3s point = isometry_apply(&lidar_from_scan, scan_point(&yard->scan, pixel));
        yard->sweep.x[pixel] = point.x, yard->sweep.y[pixel] = point.y, yard->sweep.z[pixel] = point.z;
    }
    struct landmark_view view;
    landmark_view_set(&view, &yard->sweep, yard->world_from_body.rotation, (struct vec3){1, 0, 0},
                      yard->lidar_m * cos(yard->lean_rad));
    int echoes = 0, taken = 0;
    for (int pixel = 0; pixel < sweep_pixels(&yard->sweep); pixel++) {
        const bool counts = yard->hit[pixel] == 0 && yard->true_height_m[pixel] > 0.3F;
        echoes += counts;
        taken += counts && landmark_at(&view, pixel) == kind;
    }
    assert_true(echoes >= 5);
    return (double)taken / echoes;
}

/* Not all of it: on the side that the bike leans to, few rings reach above the height of traffic. */
static void a_pole_is_a_fixed_landmark_at_any_lean(void **state)
{
    (void)state;
    for (int lean_deg = -40; lean_deg <= 40; lean_deg += 20) {
        assert_true(share_of((struct yard_box){20, 4, 0.25, 0.25, 6, 0, 0}, lean_deg, LANDMARK_FIXED) >
                    1.0 / 3);
        assert_true(share_of((struct yard_box){-15, 3, 0.25, 0.25, 6, 0, 0}, lean_deg, LANDMARK_FIXED) >
                    1.0 / 3);
    }
}

static void the_back_of_a_van_is_never_a_fixed_landmark(void **state)
{
    (void)state;
    for (int lean_deg = -40; lean_deg <= 40; lean_deg += 20)
        assert_near(share_of((struct yard_box){20, 0, 5, 2, 2.6, 0, 0}, lean_deg, LANDMARK_FIXED), 0, 0.02);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pole_is_a_fixed_landmark_at_any_lean),
        cmocka_unit_test(the_back_of_a_van_is_never_a_fixed_landmark),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
