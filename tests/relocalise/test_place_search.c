#include <stdlib.h>
#include <string.h>

#include "relocalise/place_fit.h"
#include "support/unit.h"

enum { SIDE = 8 };

static struct map_tile tiles[SIDE * SIDE];
static const struct map_index town = {.count = SIDE * SIDE, .tiles = tiles};
static struct place_query query;
static struct place_search search;

/* Posts scattered over the map, which runs from tile -4 to 3. The pattern repeats after period_tiles. */
static void plant(int period_tiles)
{
    for (int i = 0; i < COUNT_OF(tiles); i++) {
        unsigned short seed[3] = {7, (unsigned short)(i % period_tiles), (unsigned short)(i / SIDE)};
        tiles[i] = (struct map_tile){(int16_t)(i % SIDE - 4), (int16_t)(i / SIDE - 4), {0}, {0}};
        memset(tiles[i].ways, i / SIDE == 3 ? way_bit(0.2) : 0, TILE_STRIPS);
        for (int post = 0; post < 20; post++) {
            const long cell = nrand48(seed) >> 8;
            tiles[i].outline[cell % TILE_M] |= UINT32_C(1) << cell / TILE_M % TILE_M;
        }
    }
}

/* The posts in range of a place; every fourth has moved. */
static void look_from(struct place at)
{
    query.standing_count = 0;
    for (int y = -128; y < 128; y++)
        for (int x = -128; x < 128; x++) {
            const struct map_tile *tile = &tiles[map_index_find(&town, tile_of(x), tile_of(y))];
            if (!(tile->outline[(y + 128) % TILE_M] >> (x + 128) % TILE_M & 1) ||
                hypot(x - at.x, y - at.y) >= QUERY_RANGE_M)
                continue;
            const double yaw = query.standing_count % 4 ? -at.yaw_rad : 1;
            const struct vec3 p =
                quat_rotate(quat_exp((struct vec3){0, 0, yaw}), (struct vec3){x - at.x, y - at.y, 0});
            float *xy = query.standing[query.standing_count++];
            xy[0] = (float)p.x, xy[1] = (float)p.y;
        }
}

/* Returns the number of slices. */
static int run(const struct search_area *area, bool vector, int budget)
{
    place_search_begin(&search, &town, &query, area, vector);
    int slices = 1;
    while (!place_search_run(&search, budget))
        slices++;
    return slices;
}

static void any_place_and_heading_is_found(void **state)
{
    (void)state;
    plant(SIDE);
    unsigned short seed[3] = {1, 2, 3};
    for (int i = 0; i < 6; i++) {
        const struct place truth = {160 * erand48(seed) - 80, -30 * erand48(seed) - 1.5, 6.28 * erand48(seed),
                                    0};
        look_from(truth);
        run(NULL, kernel_vector_available(), INT32_MAX);
        assert_int_equal(place_contenders(&search), 1);
        assert_near(search.places[0].x, truth.x, 0.3);
        assert_near(search.places[0].y, truth.y, 0.3);
        assert_near(wrap_angle(search.places[0].yaw_rad - truth.yaw_rad), 0, radians(0.6));
    }
}

static void slices_and_the_vector_unit_change_nothing(void **state)
{
    (void)state;
    plant(4);
    look_from((struct place){-50.3, -9.6, 2, 0});
    assert_int_equal(run(NULL, false, INT32_MAX), 1);
    struct place whole[SEARCH_MAX_PLACES];
    const int count = search.count;
    memcpy(whole, search.places, sizeof whole);
    assert_true(run(NULL, kernel_vector_available(), 1) > SIDE * SIDE);
    assert_int_equal(search.count, count);
    assert_memory_equal(search.places, whole, sizeof whole[0] * (size_t)count);
}

static void twins_both_contend_unless_an_area_parts_them(void **state)
{
    (void)state;
    plant(4);
    const struct place truth = {-60.4, -12.2, 4, 0};
    look_from(truth);
    run(NULL, false, INT32_MAX);
    assert_int_equal(place_contenders(&search), 2);
    assert_near(fabs(search.places[0].x - search.places[1].x), 4 * TILE_M, 0.5);
    run(&(struct search_area){truth, 10, 0.1}, false, INT32_MAX);
    assert_int_equal(place_contenders(&search), 1);
    assert_near(search.places[0].x, truth.x, 0.3);
}

static void a_search_along_the_road_goes_both_ways_but_not_across(void **state)
{
    (void)state;
    plant(SIDE);
    look_from((struct place){20.2, -9.9, 1, 0});
    query.along_road = true;
    for (int quarter = 0; quarter < 4; quarter++) {
        query.yaw_rad = 0.2 - 1 + quarter * M_PI_2;
        run(NULL, false, INT32_MAX);
        assert_int_equal(place_contenders(&search), quarter % 2 == 0);
    }
    query.along_road = false;
}

static struct place_fit fit_at(double x, double explained)
{
    return (struct place_fit){
        {QUAT_IDENTITY, {x, 0, 0}}, explained, .explained_slid = 0.6, .weight = 500, .held = true};
}

static void a_winner_must_stand_out_from_rivals_and_from_its_own_street(void **state)
{
    (void)state;
    struct place_fit fits[] = {fit_at(50, 0.7), fit_at(0, 0.95), fit_at(0.1, 0.94), fit_at(90, 0.92)};
    assert_ptr_equal(place_fit_winner(fits, 3), &fits[1]); /* the third is the same place */
    assert_null(place_fit_winner(fits, 4));
    assert_null(place_fit_winner(fits, 1)); /* plain walls explain that much anywhere */
    fits[1].held = false;
    assert_null(place_fit_winner(fits, 2));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_place_and_heading_is_found),
        cmocka_unit_test(slices_and_the_vector_unit_change_nothing),
        cmocka_unit_test(twins_both_contend_unless_an_area_parts_them),
        cmocka_unit_test(a_search_along_the_road_goes_both_ways_but_not_across),
        cmocka_unit_test(a_winner_must_stand_out_from_rivals_and_from_its_own_street),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
