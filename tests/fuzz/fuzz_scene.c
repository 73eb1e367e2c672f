#include "fuzz.h"
#include "tools/pillion/sim/scene.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct scene scene;
    struct pillion_error error = {0};
    if (scene_load(&scene, fuzz_file(data, size), NULL, &error))
        REQUIRE(scene.lidar.rpm >= 300 && scene.lidar.rpm <= 1200 && scene.rain >= 0 && scene.rain <= 1);
    else
        fuzz_require_message(&error);
    scene_free(&scene);
    return 0;
}
