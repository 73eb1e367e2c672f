/* The input is read as each kind of message in both encodings. A cloud goes on to become a sweep. */
#include <string.h>

#include "fuzz.h"
#include "tools/pillion/formats/cloud/cloud_sweeper.h"
#include "tools/pillion/formats/ros/frames.h"

static void check_sweep(const struct sweep *sweep)
{
    REQUIRE(sweep->rings > 0 && sweep->rings <= SWEEP_MAX_RINGS && sweep->end_ns > sweep->start_ns);
    REQUIRE(sweep->columns <= SWEEP_MAX_COLUMNS && sweep_pixels(sweep) <= SWEEP_MAX_PIXELS);
    for (int ring = 1; ring < sweep->rings; ring++)
        REQUIRE(sweep->elevation_rad[ring] > sweep->elevation_rad[ring - 1]);
    for (int column = 1; column < sweep->columns; column++)
        REQUIRE(sweep->time_s[column] >= sweep->time_s[column - 1] && isfinite(sweep->azimuth_rad[column]));
    for (int pixel = 0; pixel < sweep_pixels(sweep); pixel++)
        REQUIRE(fuzz_finite((struct vec3){sweep->x[pixel], sweep->y[pixel], sweep->z[pixel]}));
}

static void make_sweep(struct cloud *cloud, int64_t stamp_ns)
{
    static struct cloud_sweeper sweeper;
    struct pillion_error error = {0};
    memset(&sweeper, 0, offsetof(struct cloud_sweeper, sweep));
    sweeper.period_ns = 100 * NS_PER_MS;
    rings_learn(&sweeper.rings, cloud);
    if (!rings_settle(&sweeper.rings, &error)) {
        fuzz_require_message(&error);
        return;
    }
    const struct sweep *sweep = cloud_sweeper_add(&sweeper, cloud, stamp_ns);
    if (sweep)
        check_sweep(sweep);
}

static void read_as_cloud(struct ros_reader reader, int64_t stamp_ns)
{
    struct point_table table;
    struct cloud cloud = {0};
    struct pillion_error error = {0};
    if (!ros_read_cloud(&reader, &table))
        return;
    if (cloud_unpack(&table, stamp_ns, &cloud, &error))
        make_sweep(&cloud, stamp_ns);
    else
        fuzz_require_message(&error);
    cloud_release(&cloud);
}

static void read_as_transforms(struct ros_reader reader)
{
    static struct frames frames;
    frames.count = 0;
    frames_add(&frames, &reader);
    const char *vehicle = frames_vehicle_of(&frames, "lidar");
    struct pose pose;
    if (vehicle && frames_between(&frames, vehicle, "lidar", &pose))
        REQUIRE(fuzz_finite(pose.position));
}

static void read_as_all(struct ros_reader reader)
{
    read_as_transforms(reader);
    struct ros_header header;
    if (!ros_read_header(&reader, &header))
        return;
    REQUIRE(header.stamp_ns >= 0 && strlen(header.frame) < ROS_FRAME_SIZE);
    read_as_cloud(reader, header.stamp_ns);
    struct imu_sample sample;
    if (ros_read_imu(&reader, &sample))
        REQUIRE(fuzz_finite(sample.rate_radps) && fuzz_finite(sample.acceleration_mps2));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    read_as_all(ros_reader_of(BAG_ROS1, data, size));
    read_as_all(ros_reader_of(BAG_CDR, data, size));
    return 0;
}
