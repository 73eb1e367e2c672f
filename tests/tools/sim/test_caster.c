/* The caster culls shapes, shares planes between rays and extrapolates poses. These tests hold it to a caster
 * that does none of that. */
#include <stdlib.h>

#include "support/sim_world.h"
#include "support/unit.h"
#include "tools/pillion/sim/caster.h"

#define SPIN (20 * M_PI)
#define FAN_S (SIM_FAN_COLUMNS * SIM_COLUMN_S)

/* Rolling into a 35 degree lean among hills, with a LiDAR mounted askew and traffic passing close. */
static const char scene_keys[] =
    "base: street, duration_s: 4, road: {hills_m: 4, banks_m: 4, segments: [{length_m: 50}, "
    "{radius_m: 90, turn_deg: 90}]}, bike: {speed_mps: 25}, lidar: {x_m: -0.3, pitch_deg: 7, yaw_deg: 40}, "
    "scenery: [{kind: parked_car, offset_m: -8}, {kind: guardrail, offset_m: 7.5}], "
    "actors: [{class: truck, when_s: 2, at_m: 56, offset_m: 1.75, heading_deg: 180, speed_mps: 25}, "
    "{class: two_wheeler, at_m: -9, offset_m: -5, speed_mps: 27}]";

struct ray {
    struct xyz origin, direction;
};

static struct ray fire(const struct sim_world *world, double t_s, double azimuth, int ring)
{
    const struct sim_bike_pose pose = sim_bike_at(&world->bike, t_s);
    const struct sim_frame lidar =
        sim_nest(&pose.body, sim_mounting(&world->scene->lidar.device, (struct xyz){0}));
    const double up = radians(round((-92 + 4 * ring) / 0.03) / 100);
    return (struct ray){lidar.origin, sim_outward(&lidar, (struct xyz){cos(up) * cos(azimuth),
                                                                       -cos(up) * sin(azimuth), sin(up)})};
}

/* Narrows a stretch of a ray to where a t^2 + 2 b t + c < 1. */
static void narrow(double stretch[2], double a, double b, double c)
{
    const double root = sqrt(fmax(b * b - a * (c - 1), 0));
    stretch[0] = fmax(stretch[0], (-b - root) / a);
    stretch[1] = fmin(stretch[1], (-b + root) / a);
}

static double meet_shape(const struct sim_shape *shape, struct ray ray)
{
    const struct xyz o = sim_inward(&shape->frame, xyz_plus(ray.origin, shape->frame.origin, -1));
    const struct xyz d = sim_inward(&shape->frame, ray.direction), h = shape->half_m;
    const double p[3] = {o.x / h.x, o.y / h.y, o.z / h.z}, q[3] = {d.x / h.x, d.y / h.y, d.z / h.z};
    double stretch[2] = {-INFINITY, INFINITY}, a = 0, b = 0, c = 0;
    const int round_axes = shape->form == SIM_BALL ? 3 : shape->form == SIM_CYLINDER ? 2 : 1;
    for (int k = 0; k < 3; k++) {
        a += q[k] * q[k], b += p[k] * q[k], c += p[k] * p[k];
        if (k + 1 >= round_axes) {
            narrow(stretch, a, b, c);
            a = b = c = 0;
        }
    }
    return stretch[0] > 0 && stretch[0] < stretch[1] ? stretch[0] : INFINITY;
}

static double meet_solids(const struct sim_shapes *shapes, struct ray ray)
{
    double nearest_m = INFINITY;
    for (const struct sim_shape *shape = shapes->items; shape < shapes->items + shapes->count; shape++)
        if (sim_surfaces[shape->material].depth_m == 0)
            nearest_m = fmin(nearest_m, meet_shape(shape, ray));
    return nearest_m;
}

static double meet_anything(const struct sim_world *world, struct ray ray, double t_s)
{
    struct sim_shapes moving = {0};
    for (int i = 0; i < world->scene->actors.count; i++) {
        const struct sim_figure figure = sim_body_figure(world, i, t_s);
        sim_draw(&moving, world->bodies.items[i].kind, &figure);
    }
    sim_draw_own_bike(&moving, &world->scene->bike,
                      (struct sim_figure){.frame = sim_bike_at(&world->bike, t_s).body});
    const double nearest_m = fmin(meet_solids(&moving, ray), meet_solids(&world->scenery, ray));
    free(moving.items);
    return nearest_m;
}

static double height_m(const struct sim_world *world, struct ray ray, double range_m)
{
    const struct xyz place = xyz_plus(ray.origin, ray.direction, range_m);
    return place.z - sim_ground_at(world->terrain, place.x, place.y).z;
}

static bool agrees(const struct sim_world *world, struct ray ray, double t_s, double range_m, int32_t tag)
{
    const double far_m = 90, grass_m = 0.08, slack_m = 0.004, solid_m = meet_anything(world, ray, t_s);
    for (int step = 1; step < fmin(range_m, far_m); step++)
        if (height_m(world, ray, step) < -slack_m)
            return false;
    if (range_m > far_m)
        return solid_m > far_m;
    /* Over a sector's 7 ms a road user moves but does not turn: 4 mm at a truck's corner, more along a
     * glancing ray. */
    if (sim_tag_body(tag) != SIM_NO_BODY)
        return fabs(range_m - solid_m) < 0.02;
    if (sim_tag_material(tag) > SIM_GRASS)
        return fabs(range_m - solid_m) < slack_m;
    const double above_m = height_m(world, ray, range_m);
    return solid_m > range_m - slack_m && above_m > -slack_m &&
           above_m < slack_m + (sim_tag_material(tag) == SIM_GRASS ? grass_m : 0);
}

static void each_ray_meets_what_is_there_at_its_own_moment(void **state)
{
    const struct sim_world *world = &((struct test_world *)*state)->world;
    struct sim_caster *caster = sim_caster_create(world, kernel_vector_available());
    struct sim_rng rng = {1};
    int rays = 0, wrong = 0, on_traffic = 0;
    for (int i = 0; i < 270; i++) {
        const double start_s = 1.9 + i * FAN_S, azimuth = SPIN * i * FAN_S;
        const struct sim_fan *fan = sim_cast(caster, start_s, azimuth, SPIN, (uint32_t)i);
        for (int slot = 0; slot < SIM_RINGS; slot++, rays++) {
            const int column = sim_pick(&rng, SIM_FAN_COLUMNS), ring = sim_ring_of_slot(slot);
            const int index = ring * SIM_FAN_COLUMNS + column;
            const double since_s = column * 46.08e-6 + slot * 1.152e-6;
            const struct ray ray = fire(world, start_s + since_s, azimuth + SPIN * since_s, ring);
            wrong += !agrees(world, ray, start_s + since_s, fan->solid.range_m[index], fan->solid.tag[index]);
            on_traffic += sim_tag_body(fan->solid.tag[index]) == 0;
        }
    }
    sim_caster_destroy(caster);
    assert_in_range(on_traffic, 200, rays);
    assert_in_range(wrong, 0, rays / 1000); /* those that graze an edge */
}

static void both_builds_of_the_kernels_give_the_same_bits(void **state)
{
    if (!kernel_vector_available())
        skip();
    const struct sim_world *world = &((struct test_world *)*state)->world;
    struct sim_caster *plain = sim_caster_create(world, false), *vector = sim_caster_create(world, true);
    for (int i = 0; i < 180; i++)
        assert_memory_equal(sim_cast(plain, 2 + i * FAN_S, SPIN * i * FAN_S, SPIN, (uint32_t)i),
                            sim_cast(vector, 2 + i * FAN_S, SPIN * i * FAN_S, SPIN, (uint32_t)i),
                            sizeof(struct sim_fan));
    sim_caster_destroy(plain);
    sim_caster_destroy(vector);
}

static void a_hedge_lets_rays_through_as_beers_law_says(void **state)
{
    (void)state;
    struct test_world test;
    test_world_build(&test,
                     "duration_s: 2, bike.offset_m: 0, scenery: [{kind: hedge, at_m: 10, length_m: 0.25, "
                     "width_m: 20, height_m: 9}]",
                     (struct sim_take){0});
    struct sim_caster *caster = sim_caster_create(&test.world, false);
    const int level_ring = 23, fans = 400;
    int through = 0;
    for (int i = 0; i < fans; i++) {
        const struct sim_fan *fan = sim_cast(caster, 1, -SPIN * FAN_S / 2, SPIN, (uint32_t)i * SIM_FAN_RAYS);
        for (int column = 0; column < SIM_FAN_COLUMNS; column++)
            through += isinf(fan->porous.range_m[level_ring * SIM_FAN_COLUMNS + column]) != 0;
    }
    assert_near(through / (double)(fans * SIM_FAN_COLUMNS), exp(-1),
                0.03); /* it is one mean free path deep */
    sim_caster_destroy(caster);
    test_world_free(&test);
}

static int build(void **state)
{
    *state = malloc(sizeof(struct test_world));
    test_world_build(*state, scene_keys, (struct sim_take){.seed = 3, .pass = 1});
    return 0;
}

static int release(void **state)
{
    test_world_free(*state);
    free(*state);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_ray_meets_what_is_there_at_its_own_moment),
        cmocka_unit_test(both_builds_of_the_kernels_give_the_same_bits),
        cmocka_unit_test(a_hedge_lets_rays_through_as_beers_law_says),
    };
    return cmocka_run_group_tests(tests, build, release);
}
