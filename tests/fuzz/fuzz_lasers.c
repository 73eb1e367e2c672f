#include "fuzz.h"
#include "storage/laser_file.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = fuzz_copy(data, size, 1);
    struct velodyne_lasers lasers;
    struct pillion_error error = {0};
    if (laser_file_parse("input", text, &lasers, &error)) {
        REQUIRE(lasers.count > 0 && lasers.count <= COUNT_OF(lasers.channel));
        for (int i = 0; i < lasers.count; i++)
            REQUIRE(fabs(lasers.channel[i].elevation_rad) <= M_PI / 2);
    } else {
        fuzz_require_message(&error);
    }
    free(text);
    return 0;
}
