/* The input is read as each of a drive's text files, and as a scan. */
#include "fuzz.h"
#include "tools/pillion/formats/kitti_scan.h"
#include "tools/pillion/formats/kitti_text.h"

static void read_as_text(const char *text)
{
    int64_t t_ns;
    struct imu_sample sample;
    struct pose pose;
    if (kitti_parse_time(text, &t_ns))
        REQUIRE(t_ns >= 0);
    if (kitti_parse_seconds(text, &t_ns))
        REQUIRE(t_ns >= 0);
    float rows[8][4];
    int count;
    REQUIRE(kitti_parse_points(text, rows, COUNT_OF(rows), &count) >= 0 && count <= COUNT_OF(rows));
    if (kitti_parse_oxts(text, &sample))
        REQUIRE(fuzz_finite(sample.rate_radps) && fuzz_finite(sample.acceleration_mps2));
    if (kitti_parse_calibration(text, &pose))
        REQUIRE(fuzz_finite(pose_apply(pose, (struct vec3){1, 1, 1})));
}

static void read_as_scan(const float (*rows)[4], int count)
{
    static struct sweep sweep = {.start_ns = NS_PER_S, .end_ns = NS_PER_S + 100 * NS_PER_MS};
    struct kitti_rings rings = {0};
    const int placed = kitti_scan_to_sweep(rows, count, &rings, &sweep);
    REQUIRE(placed <= count);
    for (int ring = 0; placed >= 0 && ring < sweep.rings; ring++)
        REQUIRE(isfinite(sweep.elevation_rad[ring]));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    void *copy = fuzz_copy(data, size, 1);
    read_as_text(copy);
    if (size % sizeof(float[4]) == 0)
        read_as_scan(copy, (int)(size / sizeof(float[4])));
    free(copy);
    return 0;
}
