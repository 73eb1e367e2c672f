#include <stdlib.h>

#include "base/kernel.h"
#include "map/tile_codec.h"
#include "map/tile_pool.h"
#include "support/unit.h"

enum { ROAD_TILES = 200, ROWS = 3, PLENTY = 1 << 20 };

/* A road along x, three tiles wide. Each voxel's occupancy is its tile's x, plus one. */
struct road {
    struct map_source source;
    struct map_tile tiles[ROWS * ROAD_TILES];
    int layers, damaged_tile, sweep;
    bool stalled;
    int asked_tile[MAP_SLOTS], asked_sweep[MAP_SLOTS];
    struct tile_voxel voxels[TILE_MAX_VOXELS];
    uint8_t bytes[TILE_MAX_BYTES];
    struct tile_pool *pool;
};

static void ask(void *user, int slot, int tile)
{
    struct road *road = user;
    road->asked_tile[slot] = tile, road->asked_sweep[slot] = road->sweep;
}

static enum tile_outcome take(void *user, int slot, struct tile_bytes *out)
{
    struct road *road = user;
    assert_true(road->sweep >= road->asked_sweep[slot] + MAP_DELAY_SWEEPS);
    if (road->stalled)
        return TILE_LATE;
    const struct map_tile *tile = &road->tiles[road->asked_tile[slot]];
    const int count = road->layers * TILE_M * TILE_M;
    for (int i = 0; i < count; i++)
        road->voxels[i] = (struct tile_voxel){
            {tile->x * TILE_M + i % TILE_M, tile->y * TILE_M + i / TILE_M % TILE_M, i / (TILE_M * TILE_M)},
            .occupied = (uint64_t)tile->x + 1};
    *out = (struct tile_bytes){road->bytes, tile_encode(road->voxels, count, road->bytes)};
    return road->asked_tile[slot] == road->damaged_tile ? TILE_DAMAGED : TILE_READY;
}

static int set_up(void **state)
{
    struct road *road = *state = calloc(1, sizeof *road);
    for (int i = 0; i < COUNT_OF(road->tiles); i++)
        road->tiles[i] =
            (struct map_tile){.x = (int16_t)(i % ROAD_TILES), .y = (int16_t)(i / ROAD_TILES - 1)};
    road->source =
        (struct map_source){{.count = COUNT_OF(road->tiles), .tiles = road->tiles}, {0}, ask, take, road};
    road->layers = 1, road->damaged_tile = -1;
    road->pool = tile_pool_create(&road->source, kernel_vector_available());
    return 0;
}

static int tear_down(void **state)
{
    tile_pool_destroy(((struct road *)*state)->pool);
    free(*state);
    return 0;
}

static struct pool_state stay(struct road *road, double x, int sweeps, int budget)
{
    struct pool_state state = {0};
    for (; sweeps > 0; sweeps--, road->sweep++)
        state = tile_pool_step(road->pool, (struct vec3){x, 16, 0}, POOL_MAX_RADIUS_M, budget);
    return state;
}

/* The x of the tile that gave the voxel there; -1 if there is none. */
static int tile_at(const struct road *road, int x)
{
    const struct voxel *voxel =
        voxel_table_find(tile_pool_voxels(road->pool), voxel_key((struct voxel_index){x, 16, 0}));
    return voxel ? (int)voxel->occupied - 1 : -1;
}

static void the_nearest_tile_comes_first_after_the_delay_and_within_the_budget(void **state)
{
    struct road *road = *state;
    assert_near(stay(road, 336, MAP_DELAY_SWEEPS, PLENTY).covered_m, 0, 0);
    stay(road, 336, 1, 2000);
    assert_int_equal(tile_at(road, 336), 10);
    assert_in_range(tile_pool_voxels(road->pool)->count, 1024, 2000);
}

static void a_late_tile_is_told_and_taken_later(void **state)
{
    struct road *road = *state;
    road->stalled = true;
    assert_true(stay(road, 336, 5, PLENTY).late);
    road->stalled = false;
    const struct pool_state after = stay(road, 336, 3, PLENTY);
    assert_false(after.late);
    assert_near(after.covered_m, POOL_MAX_RADIUS_M, 0);
}

static void a_damaged_tile_costs_only_itself(void **state)
{
    struct road *road = *state;
    road->damaged_tile = ROAD_TILES + 10;
    assert_true(stay(road, 336, 6, PLENTY).damaged);
    assert_int_equal(tile_at(road, 336), -1);
    assert_int_equal(tile_at(road, 352), 11);
    assert_false(stay(road, 600, 6, PLENTY).damaged);
}

static void a_full_table_keeps_what_is_near(void **state)
{
    struct road *road = *state;
    road->layers = 8; /* eight such tiles fill it */
    stay(road, 100, 6, PLENTY);
    for (int x = 100; x < 400; x += 3) {
        stay(road, x, 1, PLENTY);
        assert_int_equal(tile_at(road, x + 20), (x + 20) / TILE_M);
    }
}

static void a_long_ride_outlasts_the_list_of_tiles_and_the_keys(void **state)
{
    struct road *road = *state;
    stay(road, 100, 6, PLENTY);
    for (int x = 100; x < 4500; x += 4) {
        stay(road, x, 1, 5000);
        assert_int_equal(tile_at(road, x + 50), (x + 50) / TILE_M);
    }
}

static void places_whose_keys_meet_do_not_mix(void **state)
{
    struct road *road = *state;
    road->damaged_tile = ROAD_TILES + 128 + 10;
    stay(road, 336, 6, PLENTY);
    stay(road, 4096 + 336, 6, PLENTY);
    assert_int_equal(tile_at(road, 4096 + 336), -1);
    assert_int_equal(tile_at(road, 4096 + 352), 128 + 11);
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
    const struct CMUnitTest tests[] = {
        TEST(the_nearest_tile_comes_first_after_the_delay_and_within_the_budget),
        TEST(a_late_tile_is_told_and_taken_later),
        TEST(a_damaged_tile_costs_only_itself),
        TEST(a_full_table_keeps_what_is_near),
        TEST(a_long_ride_outlasts_the_list_of_tiles_and_the_keys),
        TEST(places_whose_keys_meet_do_not_mix),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
