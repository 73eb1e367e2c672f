#include "ego/mount/monitor.h"
#include "pillion/report.h"
#include "support/unit.h"

#define SLIPPED PILLION_FAULT_BIT(MOUNT_SLIPPED)

enum { COLUMNS = 360, RINGS = 32 };

/* The settings say that the LiDAR is level and faces forwards. Angles are in degrees. */
struct ride {
    struct euler slip;
    double speed_mps, acceleration_mps2;
    double balance, lean; /* that the bend asks for, and that the bike has against gravity */
    double camber, dive;
};

static struct sweep sweep;
static struct mount_monitor watch;

static struct quat turn_of(struct euler degrees_about)
{
    return quat_from_euler((struct euler){radians(degrees_about.roll), radians(degrees_about.pitch),
                                          radians(degrees_about.yaw)});
}

/* An HDL-32E over a bare road. */
static void cast(struct quat road_from_lidar, double height_m)
{
    sweep.rings = sweep.stride = RINGS;
    sweep.columns = COLUMNS;
    sweep.end_ns = 100 * NS_PER_MS;
    for (int pixel = 0; pixel < COLUMNS * RINGS; pixel++) {
        const int column = pixel / RINGS;
        const double azimuth = radians(column - 179.5), elevation = radians((pixel % RINGS - 23) * 4.0 / 3);
        const struct vec3 beam = {cos(elevation) * cos(azimuth), cos(elevation) * sin(azimuth),
                                  sin(elevation)};
        const double fall = -quat_rotate(road_from_lidar, beam).z;
        const double range_m = fall > height_m / 60 ? height_m / fall : 0;
        sweep.azimuth_rad[column] = (float)azimuth;
        sweep.range_m[pixel] = (float)range_m;
        sweep.x[pixel] = (float)(range_m * beam.x);
        sweep.y[pixel] = (float)(range_m * beam.y);
        sweep.z[pixel] = (float)(range_m * beam.z);
    }
}

/* Returns the faults of the last sweep. */
static uint64_t go(struct ride ride, double duration_s)
{
    const struct quat bike = turn_of((struct euler){ride.lean - ride.camber, ride.dive, 0});
    const struct quat road_from_lidar = quat_mul(bike, turn_of(ride.slip));
    cast(road_from_lidar, 1.9 * cos(radians(ride.lean - ride.camber)));
    uint64_t faults = 0;
    for (int i = 0; i < lround(10 * duration_s); i++) {
        const double speed_mps = ride.speed_mps + ride.acceleration_mps2 * i / 10;
        const struct mount_motion motion = {
            .known = true,
            .velocity_mps = quat_rotate(quat_inverse(road_from_lidar), (struct vec3){speed_mps, 0, 0}),
            .roll_rad = radians(ride.lean + ride.slip.roll),
            .yaw_rate_radps = -GRAVITY_MPS2 * tan(radians(ride.balance)) / fmax(speed_mps, 1)};
        faults = mount_monitor_step(&watch, &sweep, (struct pose){QUAT_IDENTITY, {0, 0, 1.9}}, &motion);
    }
    return faults;
}

static void set_off(void)
{
    watch = (struct mount_monitor){0};
    assert_int_equal(go((struct ride){.speed_mps = 14}, 3), 0);
}

static void five_degrees_about_any_axis_are_named_until_they_are_set_right(void **state)
{
    (void)state;
    const struct euler slips[] = {{5, 0, 0}, {-5, 0, 0}, {0, 5, 0},        {0, -5, 0},
                                  {0, 0, 5}, {0, 0, -5}, {2.9, -2.9, 2.9}, {30, 0, 0}};
    for (int i = 0; i < COUNT_OF(slips); i++) {
        set_off();
        assert_int_equal(go((struct ride){.slip = slips[i], .speed_mps = 14, .camber = 1.5}, 6), SLIPPED);
        assert_int_equal(go((struct ride){.slip = slips[i], .speed_mps = 14, .balance = 25, .lean = 25}, 8),
                         SLIPPED);
        assert_int_equal(go((struct ride){.slip = slips[i], .speed_mps = 14}, 8), SLIPPED);
        assert_int_equal(go((struct ride){.slip = slips[i]}, 5), SLIPPED);
        assert_int_equal(go((struct ride){.speed_mps = 14}, 6), 0);
    }
}

static void hard_riding_is_no_slip(void **state)
{
    (void)state;
    const struct ride rides[] = {
        {.speed_mps = 25, .balance = 35, .lean = 41},                 /* wide tyres */
        {.speed_mps = 25, .balance = -35, .lean = -28, .camber = -4}, /* hanging off, on a banked road */
        {.speed_mps = 10, .balance = 20},                             /* a car */
        {.speed_mps = 14, .camber = 4},
        {.speed_mps = 30, .lean = 3}, /* a side wind */
        {.speed_mps = 45, .acceleration_mps2 = -8, .dive = 5},
        {.lean = -12}, /* on the side stand */
        {.speed_mps = -1.4},
    };
    for (int i = 0; i < COUNT_OF(rides); i++) {
        set_off();
        assert_int_equal(go((struct ride){.speed_mps = rides[i].speed_mps}, 8), 0);
        assert_int_equal(go(rides[i], 5), 0);
    }
}

static void a_quarter_or_half_turn_is_named_at_once_and_stays(void **state)
{
    (void)state;
    const struct {
        struct euler slip;
        double speed_mps; /* that it takes to show */
        uint64_t fault;
    } cases[] = {{{180, 0, 0}, 0, PILLION_FAULT_BIT(MOUNT_UPSIDE_DOWN)},
                 {{180, 0, 180}, 0, PILLION_FAULT_BIT(MOUNT_UPSIDE_DOWN)},
                 {{90, 0, 0}, 0, PILLION_FAULT_BIT(MOUNT_SIDEWAYS)},
                 {{0, 0, -90}, 1.7, PILLION_FAULT_BIT(MOUNT_SIDEWAYS)},
                 {{0, 0, 180}, 1.7, PILLION_FAULT_BIT(MOUNT_BACKWARDS)}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        watch = (struct mount_monitor){0};
        const uint64_t faults = cases[i].fault | SLIPPED;
        assert_int_equal(go((struct ride){.slip = cases[i].slip, .speed_mps = cases[i].speed_mps}, 0.2),
                         faults);
        go((struct ride){.slip = cases[i].slip, .speed_mps = 5}, 1);
        assert_int_equal(go((struct ride){.slip = cases[i].slip}, 3), faults);
        assert_int_equal(go((struct ride){.speed_mps = 5}, 1), 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(five_degrees_about_any_axis_are_named_until_they_are_set_right),
        cmocka_unit_test(hard_riding_is_no_slip),
        cmocka_unit_test(a_quarter_or_half_turn_is_named_at_once_and_stays),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
