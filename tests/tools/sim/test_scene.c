#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "support/unit.h"
#include "tools/pillion/sim/schema.h"
#include "tools/pillion/sim/world.h"

static bool load(struct scene *scene, const char *text, struct pillion_error *error)
{
    char path[] = "/tmp/pillion-scene-XXXXXX";
    const int file = mkstemp(path);
    assert_int_equal(write(file, text, strlen(text)), strlen(text));
    close(file);
    const bool ok = scene_load(scene, path, NULL, error);
    remove(path);
    return ok;
}

static void assert_refused(const char *text, const char *cause)
{
    struct scene scene;
    struct pillion_error error;
    bool ok = load(&scene, text, &error);
    if (ok) {
        struct sim_world world;
        ok = sim_world_build(&world, &scene, &(struct sim_take){0}, &error);
        sim_world_free(&world);
    }
    scene_free(&scene);
    if (ok || !strstr(error.text, cause))
        fail_msg("%.200s\ngave: %s\nnot: %s", text, ok ? "no error" : error.text, cause);
}

static void a_bad_scene_is_refused_with_its_line_and_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"rain: 0\nbike:\n  sped_mps: 3\n", ":3: unknown key 'sped_mps', expected one of at_m,"},
        {"lidar.rmp: 600", ":1: unknown key 'lidar.rmp', expected one of rpm,"},
        {"rain.hard: 1", ":1: unknown key 'rain.hard'"},
        {"\nrain: 2", ":2: rain is '2', expected a number from 0 to 1"},
        {"rain: 0,5", ":1: rain is '0,5', expected a number"},
        {"rain: .nan", ":1: rain is '.nan'"},
        {"rain:", ":1: rain is ''"},
        {"rain: [1]", ":1: rain must be a single value"},
        {"rain: \"1\\0\"", ":1: a value holds a zero byte"},
        {"road: {lanes: 1.5}", "expected a whole number from 1 to 10"},
        {"imu: {present: maybe}", "present is 'maybe', expected true or false"},
        {"rain: 0\nrain: 1", ":2: rain is given twice"},
        {"lidar.rpm: 900\nlidar:\n  rpm: 300", ":3: rpm is given twice"},
        {"actors: {class: car}", ":1: actors must be a list"},
        {"actors:\n  - at_m: 3", ":2: an actor needs a class"},
        {"actors: [{class: tree}]", "class is 'tree', expected one of car, truck,"},
        {"scenery: [{kind: wall, at_m: 9, to_m: 3}]", "to_m must be greater than at_m"},
        {"road: {segments: [{radius_m: 50}]}", "either length_m, or radius_m and turn_deg"},
        {"bike: {moves: [{t_s: 1, at_m: 2}]}", "only one of t_s, at_m and after_s"},
        {"bike: {waypoints: [{t_s: 1, at_m: 2}]}", "a waypoint needs"},
        {"bike: {waypoints: [{t_s: 1, at_m: 0, offset_m: 0}, {t_s: 1, at_m: 2, offset_m: 0}]}",
         "must be later"},
        {"base: nowhere", ":1: base is 'nowhere', expected a shipped scene"},
        {"- 1", ":1: expected keys with values"},
        {"? [a]\n: 1", ":1: a key must be a word"},
        {"bike:\n\tspeed_mps: 3", ":2: indented with a tab"},
        {"bike: {speed_mps: 3\nrain: 1", ":2: not valid YAML"},
        {"rain: 0\n# 30\xb0 of lean", ":2: not valid YAML"},
        {"road: &a {lanes: 1}\nbike: *a", ":2: aliases are not supported"},
        {"rain: 0\n---\nrain: 1", ":3: a second document"},
        {"lidar: {z_m: 0}", "lidar.z_m is 0, expected at least 0.2"},
        {"road: {closed: true}", "end 500.0 m ahead of their start"},
        {"road: {segments: [{length_m: 2e5}, {length_m: 1e3}]}", "may be at most 200 km"},
        {"", "the bike never comes to the end of the road"},
        {"bike: {stand_s: 2, speed_mps: 5}", "rides 15.0 m on its side stand"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        assert_refused(cases[i][0], cases[i][1]);
}

static void what_passes_the_limits_is_refused(void **state)
{
    (void)state;
    char *text = calloc(SCHEMA_MAX_BYTES + 2, 1);
    memset(text, '[', SCHEMA_MAX_BYTES);
    assert_refused(text, ":1: nested more than 8 deep");
    text[SCHEMA_MAX_BYTES] = '[';
    assert_refused(text, "larger than the 1048576 bytes");
    char *end = stpcpy(text, "bike:\n moves:\n");
    for (int i = 0; i <= SIM_MAX_MOVES; i++)
        end = stpcpy(end, " - {}\n");
    assert_refused(text, ":1003: moves has more than 1000 entries");
    free(text);
    assert_refused("{duration_s: 1, scenery: [{kind: post, every_m: 0.2, to_m: 5e6}]}",
                   "entry 1 of the scenery");
}

static void a_scene_reads_the_same_however_it_was_saved(void **state)
{
    (void)state;
    static const char *const texts[] = {
        "lidar:\n  rpm: 900\n  dual_return: true\nactors:\n  - class: truck\n    at_m: 1200\n",
        "\xef\xbb\xbf# saved on Windows\r\nlidar:\r\n  rpm: 900\r\n  dual_return: "
        "Yes\r\nscenery:\r\nactors:\r\n"
        "- class: Truck\r\n  at_m: 1_200\r\n",
        "---\n{'lidar': {'rpm': \"900\", dual_return: true}, actors: [{class: truck, at_m: 1.2e3}]}\n---\n",
        "lidar.rpm: 900.0\nlidar.dual_return: on\nactors: [{at_m: +1200, class: truck}]",
    };
    for (int i = 0; i < COUNT_OF(texts); i++) {
        struct scene scene;
        struct pillion_error error;
        assert_true(load(&scene, texts[i], &error));
        assert_near(scene.lidar.rpm, 900, 0);
        assert_true(scene.lidar.dual_return);
        assert_int_equal(scene.actors.count, 1);
        assert_int_equal(scene.actors.items[0].kind, SIM_TRUCK);
        assert_near(scene.actors.items[0].motion.at_m, 1200, 0);
        scene_free(&scene);
    }
}

static void a_scene_adds_scenery_to_its_base_and_replaces_the_rest(void **state)
{
    (void)state;
    struct scene base, scene;
    struct pillion_error error;
    assert_true(scene_load(&base, "road", NULL, &error));
    assert_true(
        load(&scene, "road: {segments: [{length_m: 7}]}\nscenery: [{kind: box}]\nbase: road", &error));
    assert_int_equal(scene.road.segments.count, 1);
    assert_int_equal(scene.road.junctions.count, base.road.junctions.count);
    assert_int_equal(scene.scenery.count, base.scenery.count + 1);
    assert_int_equal(scene.scenery.items[base.scenery.count].kind, SIM_BOX);
    scene_free(&scene);
    scene_free(&base);
}

static void every_shipped_scene_builds(void **state)
{
    (void)state;
    for (const struct embedded_file *shipped = shipped_scenes; shipped->name; shipped++) {
        char name[200];
        snprintf(name, sizeof name, "%.*s", scene_name_length(shipped), shipped->name);
        struct scene scene;
        struct sim_world world;
        struct pillion_error error;
        if (!scene_load(&scene, name, "traffic: {cars: 0, pedestrians: 0, two_wheelers: 0}", &error) ||
            !sim_world_build(&world, &scene, &(struct sim_take){.pass = 1}, &error))
            fail_msg("%s: %s", name, error.text);
        sim_world_free(&world);
        scene_free(&scene);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bad_scene_is_refused_with_its_line_and_cause),
        cmocka_unit_test(what_passes_the_limits_is_refused),
        cmocka_unit_test(a_scene_reads_the_same_however_it_was_saved),
        cmocka_unit_test(a_scene_adds_scenery_to_its_base_and_replaces_the_rest),
        cmocka_unit_test(every_shipped_scene_builds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
