/* sim_world.h: a simulated world for a test. */
#pragma once

#include "tools/pillion/sim/world.h"

struct test_world {
    struct scene scene;
    struct sim_world world;
};

/* keys are a whole scene in YAML's flow style. The test fails if it cannot be built. */
void test_world_build(struct test_world *test, const char *keys, struct sim_take take);
void test_world_free(struct test_world *test);
