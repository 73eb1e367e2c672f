#include "config/config.h"
#include "fuzz.h"
#include "script.h"
#include "sensors/lidar_stream.h"
#include "sensors/velodyne/position.h"

static void check_sweep(void *user, struct sweep *sweep, double lost_share)
{
    (void)user;
    REQUIRE(lost_share >= 0 && lost_share <= 1);
    REQUIRE(sweep->end_ns > sweep->start_ns && sweep->azimuth_step_rad > 0);
    REQUIRE(sweep->rings > 0 && sweep->rings <= sweep->stride);
    REQUIRE(sweep->columns > 0 && sweep->columns <= SWEEP_MAX_COLUMNS &&
            sweep_pixels(sweep) <= SWEEP_MAX_PIXELS);
    for (int column = 0; column < sweep->columns; column++) {
        REQUIRE(fabsf(sweep->azimuth_rad[column]) <= M_PI + 1e-5);
        REQUIRE(column == 0 || sweep->time_s[column] >= sweep->time_s[column - 1]);
        const int pixel = column * sweep->stride + column % sweep->rings;
        REQUIRE(isfinite(vec3_norm(vec3_of_floats(sweep_point(sweep, pixel))) + sweep->range_m[pixel]));
    }
}

static void send(void *stream, const struct datagram *datagram)
{
    if (datagram->port == SCRIPT_LIDAR_PORT)
        lidar_stream_add(stream, datagram);
    else if (datagram->port == CORE_POSITION_PORT)
        velodyne_position_parse(datagram->bytes, datagram->size, &(struct velodyne_position){0});
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct config config;
    struct fault_latch faults = {0};
    config_defaults(&config);
    struct lidar_stream *stream = lidar_stream_create(&config.lidar, &config.bike, config_use_vector(&config),
                                                      &faults, check_sweep, NULL);
    script_play(data, size, 450, send, stream);
    lidar_stream_flush(stream);
    lidar_stream_destroy(stream);
    return 0;
}
