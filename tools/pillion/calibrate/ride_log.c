#include "tools/pillion/calibrate/ride_log.h"

#include <string.h>

#include "sensors/xsens/imu_stream.h"

#define GENEROUS_OUTLINE_M 2.0
#define RIDING_MPS 2.0
#define LONGEST_STEP_NS (220 * NS_PER_MS)
#define LEAST_STEP_NS (80 * NS_PER_MS) /* a faster rotor is thinned to about 10 Hz */

struct logging {
    struct ride_log *log;
    struct imu_stream *imu;
    struct vec3 up;
    struct road_plane first_road;
};

/* Whichever way the LiDAR is turned, the rider must not be taken for scenery. */
static struct config unprejudiced(const struct config *given)
{
    struct config config = *given;
    config.bike.front_m = config.bike.rear_m = config.bike.left_m = config.bike.right_m = GENEROUS_OUTLINE_M;
    config.lidar.x_m = config.lidar.y_m = config.imu.time_offset_ms = 0;
    config.lidar.blind_sectors[0] = config.map.file[0] = 0;
    config.deskew.enabled = true;
    return config;
}

static void log_sample(void *user, const struct imu_sample *sample)
{
    struct ride_log *log = user;
    if (log->sample_count < RIDE_LOG_SAMPLES)
        log->samples[log->sample_count++] = *sample;
}

static void divert_imu(void *user, const struct datagram *datagram)
{
    const struct logging *logging = user;
    if (logging->imu)
        imu_stream_add(logging->imu, datagram);
}

static void divert_sample(void *user, const struct imu_sample *sample)
{
    const struct logging *logging = user;
    if (logging->log)
        log_sample(logging->log, sample);
}

static bool follow(struct logging *logging, const struct ride *source, const struct config *config,
                   bool (*visit)(void *, const struct report *, const struct scan *),
                   struct pillion_error *error)
{
    struct ride ride = *source;
    ride.visit = visit;
    ride.divert_imu = divert_imu;
    ride.divert_sample = divert_sample;
    ride.user = logging;
    logging->up = up_in_lidar(config);
    ride.stiff_world = true;
    return ride_run(&ride, config, error);
}

static bool look_for_road(void *user, const struct report *report, const struct scan *scan)
{
    (void)report;
    struct logging *logging = user;
    if (scan)
        logging->first_road = road_plane_guess(scan->sweep, logging->up);
    return !logging->first_road.found;
}

bool ride_log_first_road(const struct ride *ride, const struct config *config, struct road_plane *road,
                         struct pillion_error *error)
{
    struct logging logging = {0};
    const struct config open = unprejudiced(config);
    if (!follow(&logging, ride, &open, look_for_road, error))
        return false;
    *road = logging.first_road;
    return road->found ||
           error_set(error, "%s: no sweep shows a flat road within 6 m of the LiDAR", ride->path);
}

static bool log_sweep(void *user, const struct report *report, const struct scan *scan)
{
    const struct logging *logging = user;
    struct ride_log *log = logging->log;
    if (!scan || !report_has_pose(&report->status))
        return true;
    struct logged_sweep *sweep = &log->sweeps[log->sweep_count];
    sweep->t_ns = scan->sweep->start_ns + (scan->sweep->end_ns - scan->sweep->start_ns) / 2;
    if (log->sweep_count > 0 && sweep->t_ns - sweep[-1].t_ns < LEAST_STEP_NS)
        return true;
    sweep->world_from_lidar = scan_middle_pose(scan);
    sweep->world_from_lidar.position = vec3_add(sweep->world_from_lidar.position, scan->origin);
    sweep->road = road_plane_measure(scan, logging->up);
    if (fabs(report->ego.speed) > RIDING_MPS)
        own_shape_add(&log->shape, scan->sweep);
    return ++log->sweep_count < RIDE_LOG_SWEEPS;
}

bool ride_log_fill(struct ride_log *log, const struct ride *ride, const struct config *config,
                   struct pillion_error *error)
{
    log->sweep_count = log->sample_count = 0;
    memset(&log->shape, 0, sizeof log->shape);
    const struct config open = unprejudiced(config);
    struct fault_latch faults = {0};
    struct logging logging = {.log = log, .imu = imu_stream_create(&open.imu, &faults, log_sample, log)};
    const bool ok =
        logging.imu ? follow(&logging, ride, &open, log_sweep, error) : error_set(error, "out of memory");
    imu_stream_destroy(logging.imu);
    return ok;
}

bool ride_log_is_unbroken(const struct ride_log *log, int from, int to)
{
    if (from < 0 || to >= log->sweep_count)
        return false;
    for (int i = from; i < to; i++)
        if (log->sweeps[i + 1].t_ns - log->sweeps[i].t_ns > LONGEST_STEP_NS)
            return false;
    return true;
}
