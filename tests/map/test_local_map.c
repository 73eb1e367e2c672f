#include <stdlib.h>

#include "base/kernel.h"
#include "map/local_map.h"
#include "support/unit.h"

static struct sweep sweep = {.rings = 32, .stride = 32, .columns = 512};
static struct scan scan = {.sweep = &sweep};

/* A cloud of leaves all round, out to 90 m, which is far more than a local map holds. */
static void add_leaves(struct local_map *map, double x_m, unsigned short *seed)
{
    sweep.start_ns = sweep.end_ns;
    sweep.end_ns += 100 * NS_PER_MS;
    scan.origin.x = x_m;
    for (int i = 0; i < sweep_pixels(&sweep); i++) {
        const double range_m = 2 + 88 * erand48(seed), bearing = 2 * M_PI * erand48(seed);
        sweep.range_m[i] = (float)range_m;
        scan.x[i] = (float)(range_m * cos(bearing)), scan.y[i] = (float)(range_m * sin(bearing));
        scan.z[i] = (float)(8 * erand48(seed));
        scan.label[i] = LABEL_NOVEL;
    }
    local_map_add(map, &scan, POSE_IDENTITY, (struct vec3){0, 0, 1}, LOCAL_MAP_USUAL);
}

static int count_within(const struct voxel_table *table, int x_m, int reach_m)
{
    int count = 0;
    for (int i = 0; i < table->count; i++) {
        const struct voxel_index at =
            voxel_index_from_key(table->voxels[i].key, (struct voxel_index){x_m, 0, 0});
        count += hypot(at.x - x_m, at.y) <= reach_m;
    }
    return count;
}

static void a_crowded_map_keeps_what_is_near_and_rolls_on(void **state)
{
    (void)state;
    unsigned short seed[3] = {7, 8, 9};
    struct local_map *map = local_map_create(kernel_vector_available());
    const struct voxel_table *table = local_map_voxels(map);
    int x_m = 1000000;
    for (int i = 0; i < 150; i++)
        add_leaves(map, x_m += 2, seed);
    assert_int_equal(count_within(table, x_m, 140), table->count);
    /* Ahead, where the bike has only just come, there is still room for what it sees. */
    assert_true(count_within(table, x_m + 10, 8) > 300);
    local_map_destroy(map);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_crowded_map_keeps_what_is_near_and_rolls_on)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
