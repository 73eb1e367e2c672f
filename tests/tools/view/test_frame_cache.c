#include <stdlib.h>
#include <unistd.h>

#include "config/config.h"
#include "support/unit.h"
#include "tools/pillion/sim/recorder.h"
#include "tools/pillion/view/frame_cache.h"

static void write_ride(FILE *capture)
{
    struct scene scene;
    struct sim_world world;
    struct pillion_error error;
    assert_true(scene_load(&scene, "street", NULL, &error));
    assert_true(
        sim_world_build(&world, &scene, &(struct sim_take){.seed = 1, .pass = 1, .duration_s = 0.8}, &error));
    assert_true(sim_record(&world, capture, NULL));
    sim_world_free(&world);
    scene_free(&scene);
}

static unsigned status_of(struct frame_cache *cache, const char *name, uint64_t n)
{
    struct data_reply reply = {.status = 404};
    frame_cache_answer(cache, (struct data_request){name, n}, &reply);
    free(reply.json);
    return reply.status;
}

static void a_full_file_costs_the_points_and_keeps_the_reports(void **state)
{
    (void)state;
    FILE *capture = tmpfile();
    write_ride(capture);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", fileno(capture));
    static struct config config;
    config_defaults(&config);

    struct pillion_error error;
    struct frame_cache *cache = frame_cache_open(&(struct ride){.path = path}, &config, 20000, &error);
    assert_non_null(cache);
    for (int tries = 0; status_of(cache, "report", 6) != 200; tries++) {
        assert_true(tries < 6000);
        usleep(10000);
    }
    assert_int_equal(status_of(cache, "points", 0), 200);
    assert_int_equal(status_of(cache, "points", 3), 200); /* frame 0's stand in */
    assert_int_equal(status_of(cache, "points", 6), 204);
    assert_int_equal(status_of(cache, "history", 5), 200);
    assert_int_equal(status_of(cache, "report", UINT64_MAX), 404);
    frame_cache_close(cache);
    fclose(capture);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_full_file_costs_the_points_and_keeps_the_reports)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
