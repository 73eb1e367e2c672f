#include <stdlib.h>

#include "base/kernel.h"
#include "map/subtract.h"
#include "map/voxel_table.h"
#include "support/unit.h"

static struct voxel_surface fitted(struct vec3 (*point)(double u, double v), struct vec3 ray)
{
    struct voxel_moments moments = {0};
    for (int row = 0; row < 20; row++) {
        for (int column = 0; column < 20; column++) {
            const struct vec3 p = point((row - 9.5) / 20, (column - 9.5) / 20);
            voxel_moments_add(&moments, (float)p.x, (float)p.y, (float)p.z);
            voxel_moments_add_ray(&moments, (float)ray.x, (float)ray.y, (float)ray.z);
        }
    }
    struct voxel voxel = {0};
    const struct voxel_shape shape = voxel_shape_of(&moments);
    voxel_fit(&voxel, &shape);
    return voxel_surface_of(&voxel);
}

static struct vec3 on_slope(double u, double v)
{
    return (struct vec3){0.8 * u, v, 0.1 + 0.6 * u};
}

static struct vec3 on_ring(double u, double v)
{
    return (struct vec3){0.05 * v, u, 0};
}

/* The half that is seen along x of a post with a radius of 0.12 m, about x = 0.1, y = -0.2. */
static struct vec3 on_post(double u, double v)
{
    return (struct vec3){0.1 - 0.12 * sqrt(1 - 4 * u * u), -0.2 + 0.24 * u, v};
}

static struct vec3 in_bush(double u, double v)
{
    return (struct vec3){u, v, 0.5 * sin(91 * u + 57 * v)};
}

static void a_plane_informs_across_itself_only(void **state)
{
    (void)state;
    const struct voxel_surface voxel = fitted(on_slope, (struct vec3){1, 0, 0});
    const float normal_squared[6] = {0.36F, 0, -0.48F, 0, 0, 0.64F};
    assert_true(voxel_sharpness(&voxel) > 1000);
    for (int i = 0; i < 6; i++)
        assert_near(voxel.information[i] / voxel_sharpness(&voxel), normal_squared[i], 1e-3);
    assert_near(voxel.mean[2], 0.1, 1e-4);
}

static void a_post_is_placed_on_its_hidden_axis(void **state)
{
    (void)state;
    const struct voxel_surface voxel = fitted(on_post, (struct vec3){1, 0, 0});
    assert_near(voxel.mean[0], 0.1, 0.005);
    assert_near(voxel.mean[1], -0.2, 0.005);
    assert_near(voxel.depth_m, 0.12 * M_PI / 4, 0.005);
    assert_near(voxel.information[0] / voxel_sharpness(&voxel), 0.5, 1e-3);
    assert_near(voxel.information[5], 0, 0.1);
}

static void what_travels_with_the_bike_or_has_no_surface_informs_nothing(void **state)
{
    (void)state;
    const struct voxel_surface unfit[] = {fitted(on_ring, (struct vec3){1, 0, 0}),
                                          fitted(on_slope, (struct vec3){0.8, 0, 0.6}),
                                          fitted(in_bush, (struct vec3){1, 0, 0})};
    for (int i = 0; i < COUNT_OF(unfit); i++)
        assert_near(voxel_sharpness(&unfit[i]), 0, 0);
}

static void keys_wrap_and_come_back(void **state)
{
    (void)state;
    const struct voxel_index at = {4095, -1000001, -129}, near = {4000, -1000900, -20};
    const struct voxel_index back = voxel_index_from_key(voxel_key(at), near);
    assert_memory_equal(&back, &at, sizeof at);
    assert_int_equal(voxel_key_moved(voxel_key(at), (struct voxel_index){1, -1, 1}),
                     voxel_key((struct voxel_index){4096, -1000002, -128}));
}

static void a_table_agrees_with_a_plain_array(void **state)
{
    (void)state;
    enum { KEYS = 200, CAPACITY = 64 };
    struct voxel_table *table = voxel_table_create(CAPACITY);
    uint64_t held[KEYS] = {0};
    uint32_t keys[KEYS];
    for (uint32_t i = 0; i < KEYS; i++)
        keys[i] = i * i * 4099;
    unsigned short seed[3] = {4, 5, 6};
    for (int step = 1, count = 0; step < 5000; step++) {
        const int k = (int)(nrand48(seed) % KEYS);
        if (nrand48(seed) % 3) {
            voxel_table_remove(table, keys[k]);
            count -= held[k] != 0;
            held[k] = 0;
        } else {
            struct voxel *voxel = voxel_table_insert(table, keys[k]);
            assert_int_equal(voxel != NULL, held[k] || count < CAPACITY);
            count += voxel && !held[k];
            if (voxel)
                voxel->occupied = held[k] = step;
        }
        int places[VOXEL_BATCH];
        KERNEL_PICK(step % 2 && kernel_vector_available(), voxel_table_find_all)(table, keys, KEYS, places);
        assert_int_equal(table->count, count);
        for (int i = 0; i < KEYS; i++) {
            assert_int_equal(table->voxels[places[i]].occupied, held[i]);
            assert_ptr_equal(voxel_table_find(table, keys[i]), held[i] ? &table->voxels[places[i]] : NULL);
        }
    }
    voxel_table_destroy(table);
}

static void subtraction_reaches_as_far_as_its_tolerance(void **state)
{
    (void)state;
    /* The one sub-cell spans x from 0.25 to 0.5, and y and z from 0 to 0.25. */
    static const struct {
        float x, y, z, range_m;
        enum label label;
    } points[8] = {
        {0.3F, 0.1F, 0.1F, 1, LABEL_MAP},    {0.21F, 0.1F, 0.1F, 1, LABEL_MAP},
        {0.18F, 0.1F, 0.1F, 1, LABEL_NOVEL}, {0.18F, 0.1F, 0.1F, 40, LABEL_MAP},
        {0.54F, 0.1F, 0.1F, 1, LABEL_MAP},   {0.57F, 0.1F, 0.1F, 1, LABEL_NOVEL},
        {0.3F, 0.1F, 0.29F, 1, LABEL_NOVEL}, {0.3F, -0.04F, 0.27F, 1, LABEL_MAP},
    };
    static struct sweep sweep = {.rings = 8, .stride = 8, .columns = 1};
    static struct scan scan = {.sweep = &sweep, .origin = {-5000, 12, 3}};
    struct voxel_table *table = voxel_table_create(4);
    voxel_table_insert(table, voxel_key(voxel_index_at(scan.origin)))->occupied = voxel_bit(0.3F, 0.1F, 0.1F);
    for (int vector = 0; vector <= kernel_vector_available(); vector++) {
        for (int i = 0; i < 8; i++) {
            scan.x[i] = points[i].x, scan.y[i] = points[i].y, scan.z[i] = points[i].z;
            scan.label[i] = LABEL_NOVEL, sweep.range_m[i] = points[i].range_m;
        }
        const struct subtraction map = {table, voxel_frame_of_scan(&scan, POSE_IDENTITY), 0.05F, 0.001F};
        KERNEL_PICK(vector, subtract_novel)(&map, &scan);
        for (int i = 0; i < 8; i++)
            assert_int_equal(scan.label[i], points[i].label);
    }
    voxel_table_destroy(table);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_plane_informs_across_itself_only),
        cmocka_unit_test(a_post_is_placed_on_its_hidden_axis),
        cmocka_unit_test(what_travels_with_the_bike_or_has_no_surface_informs_nothing),
        cmocka_unit_test(keys_wrap_and_come_back),
        cmocka_unit_test(a_table_agrees_with_a_plain_array),
        cmocka_unit_test(subtraction_reaches_as_far_as_its_tolerance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
