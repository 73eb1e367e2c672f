#include "fuzz.h"
#include "tools/pillion/map/pcd_reader.h"

static bool check_point(void *user, struct vec3 position, double step_m, struct pillion_error *error)
{
    (void)user, (void)error;
    REQUIRE(fuzz_finite(position) && step_m >= 0);
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    void *copy = fuzz_copy(data, size, 0);
    FILE *file = fmemopen(copy, size, "r");
    struct pillion_error error = {0};
    if (!pcd_read(file, "input", (struct pcd_visitor){check_point, NULL}, &error))
        fuzz_require_message(&error);
    fclose(file);
    free(copy);
    return 0;
}
