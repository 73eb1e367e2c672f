#include "tools/pillion/calibrate/calibration.h"

#include <stdlib.h>

#define ROTATION_SD_RAD radians(0.15)
#define TIME_SD_S 0.001
#define MOST_MISS 0.2                 /* of the typical turn */
#define LEAST_CAMBER_RAD radians(0.5) /* an MTi's accelerometer is good to about 0.2 degrees */
#define OUTLINE_MARGIN_M 0.1          /* for range noise, and a rider who moves */
#define PLAIN_TURN_RAD radians(1)
enum { PASSES = 2, LEAST_SHAPE_SWEEPS = 30 };

static double rounded(double value, double steps_per_unit)
{
    return round(value * steps_per_unit) / steps_per_unit + 0.0;
}

static void store_angles(struct quat rotation, double *roll_deg, double *pitch_deg, double *yaw_deg)
{
    const struct euler angles = quat_to_euler(rotation);
    *roll_deg = rounded(degrees(angles.roll), 100);
    *pitch_deg = rounded(degrees(angles.pitch), 100);
    *yaw_deg = rounded(degrees(angles.yaw), 100);
}

static void store_lidar(struct quat body_from_lidar, double height_m, struct lidar_settings *lidar)
{
    store_angles(body_from_lidar, &lidar->roll_deg, &lidar->pitch_deg, &lidar->yaw_deg);
    lidar->z_m = rounded(height_m, 1000);
}

/* Without a direction of travel, the heading stays as the settings have it. */
static struct quat rotation_of(const struct lidar_mount *mount, const struct config *config)
{
    const struct vec3 set =
        quat_rotate(quat_inverse(config_body_from_lidar(config).rotation), (struct vec3){1, 0, 0});
    return lidar_mount_rotation(mount->road.up, mount->has_forward ? mount->forward : set);
}

/* Each pass follows the ride with the mounting that the one before found. */
static bool find_lidar(const struct ride *ride, const struct config *given, struct ride_log *log,
                       struct calibration *c, struct pillion_error *error)
{
    struct config config = *given;
    if (!ride_log_first_road(ride, &config, &c->lidar.road, error))
        return false;
    for (int pass = 0; pass < PASSES && c->lidar.road.found; pass++) {
        store_lidar(rotation_of(&c->lidar, &config), c->lidar.road.height_m, &config.lidar);
        if (!ride_log_fill(log, ride, &config, error))
            return false;
        c->lidar = lidar_mount_find(log);
    }
    c->body_from_lidar =
        c->lidar.road.found ? rotation_of(&c->lidar, given) : config_body_from_lidar(given).rotation;
    return true;
}

/* A bike balances against gravity, not against the road, so where the two differ the IMU knows better. */
static void allow_for_camber(struct calibration *c)
{
    const struct vec3 force =
        quat_rotate(quat_mul(c->body_from_lidar, c->imu.lidar_from_imu), c->lidar.force_mps2);
    const double camber_rad = atan2(force.y, force.z);
    if (force.z < GRAVITY_MPS2 / 2 || fabs(camber_rad) < LEAST_CAMBER_RAD)
        return;
    c->camber_rad = camber_rad;
    c->body_from_lidar = quat_mul(quat_exp((struct vec3){camber_rad, 0, 0}), c->body_from_lidar);
    c->lidar.road.height_m /= cos(camber_rad);
}

static bool find_the_rest(const struct ride_log *log, const struct config *config, struct calibration *c)
{
    if (!imu_mount_find(log, &c->imu))
        return false;
    const bool fits = c->imu.miss_rad < MOST_MISS * c->imu.turn_rad;
    c->has_imu = log->sample_count > 0;
    c->has_time_offset = fits && c->imu.time_sd_s < TIME_SD_S;
    c->has_imu_rotation = fits && c->lidar.has_forward && c->imu.rotation_sd_rad < ROTATION_SD_RAD;
    if (c->has_imu_rotation)
        allow_for_camber(c);
    c->has_shape = c->lidar.has_forward && log->shape.sweeps >= LEAST_SHAPE_SWEEPS;
    const struct pose body_from_lidar = {c->body_from_lidar,
                                         {config->lidar.x_m, config->lidar.y_m, c->lidar.road.height_m}};
    c->extent = own_shape_extent(&log->shape, body_from_lidar);
    own_shape_blind_sectors(&log->shape, body_from_lidar, &c->blind);
    return true;
}

bool calibration_run(const struct ride *ride, const struct config *config, struct calibration *out,
                     struct pillion_error *error)
{
    *out = (struct calibration){0};
    struct ride_log *log = calloc(1, sizeof *log);
    error_set(error, "out of memory");
    const bool ok = log && find_lidar(ride, config, log, out, error) && find_the_rest(log, config, out);
    free(log);
    return ok;
}

bool calibration_is_complete(const struct calibration *calibration)
{
    return calibration->has_shape &&
           (!calibration->has_imu || (calibration->has_imu_rotation && calibration->has_time_offset));
}

/* The LiDAR sees only a part of the bike, so the outline can only grow. */
static void widen(double *setting_m, double saved_m, double seen_m)
{
    const double needed_m = fmin(rounded(seen_m + OUTLINE_MARGIN_M, 100), 2);
    if (needed_m > saved_m)
        *setting_m = needed_m;
}

void calibration_changes(const struct calibration *calibration, const struct bike_settings *saved,
                         struct config_changes *changes)
{
    const struct calibration *c = calibration;
    struct config *config = &changes->values;
    config_changes_clear(changes);
    /* At a halt a lean cannot be told from the mounting. */
    if (c->lidar.has_forward)
        store_lidar(c->body_from_lidar, c->lidar.road.height_m, &config->lidar);
    else if (c->lidar.road.found)
        config->lidar.z_m = rounded(c->lidar.road.height_m, 1000);
    if (c->has_imu_rotation)
        store_angles(quat_mul(c->body_from_lidar, c->imu.lidar_from_imu), &config->imu.roll_deg,
                     &config->imu.pitch_deg, &config->imu.yaw_deg);
    if (c->has_time_offset)
        config->imu.time_offset_ms = rounded(1000 * c->imu.time_offset_s, 10);
    if (c->has_shape) {
        widen(&config->bike.front_m, saved->front_m, c->extent.front_m);
        widen(&config->bike.rear_m, saved->rear_m, c->extent.rear_m);
        widen(&config->bike.left_m, saved->left_m, c->extent.left_m);
        widen(&config->bike.right_m, saved->right_m, c->extent.right_m);
        blind_sectors_print(&c->blind, config->lidar.blind_sectors, sizeof config->lidar.blind_sectors);
    }
    if (calibration_is_complete(c))
        config->lidar.calibrated = true;
}

static void explain_lidar(FILE *out, const struct calibration *c, const struct lidar_settings *lidar)
{
    fprintf(out, "The ride has %.1f s at a halt and %.1f s of steady, straight riding.\n", c->lidar.halt_s,
            c->lidar.straight_s);
    if (c->lidar.has_forward)
        fprintf(out, "LiDAR height and tilt: %.3f m, roll %.2f, pitch %.2f degrees\n", lidar->z_m,
                lidar->roll_deg, lidar->pitch_deg);
    else if (c->lidar.road.found)
        fprintf(out,
                "LiDAR height: %.3f m, if the bike was upright at the halt\n"
                "LiDAR tilt: cannot be found; at a halt the bike may lean, so ride straight for 5 s\n",
                lidar->z_m);
    else
        fputs("LiDAR height and tilt: cannot be found; ride straight on level ground for 5 s\n", out);
    if (c->camber_rad != 0)
        fprintf(out, "  The road slopes %.1f degrees across, so the roll is taken from the IMU.\n",
                fabs(degrees(c->camber_rad)));
    if (c->lidar.has_forward)
        fprintf(out, "LiDAR heading: yaw %.2f degrees\n", lidar->yaw_deg);
    else
        fputs("LiDAR heading: cannot be found; ride straight at a steady 20 km/h or more for 5 s\n", out);
}

static void explain_imu(FILE *out, const struct calibration *c, const struct imu_settings *imu)
{
    const char *advice = "weave from side to side for 10 s";
    if (!c->has_imu)
        advice = "the recording has no IMU data";
    else if (c->imu.turn_rad > PLAIN_TURN_RAD && c->imu.miss_rad >= MOST_MISS * c->imu.turn_rad)
        advice = "the IMU does not turn as the LiDAR does; fix both to one rigid part of the frame";
    else if (c->imu.rotation_sd_rad < ROTATION_SD_RAD && !c->lidar.has_forward)
        advice = "it needs the LiDAR's heading";
    if (c->has_imu_rotation)
        fprintf(out, "IMU rotation: roll %.2f, pitch %.2f, yaw %.2f degrees (+/- %.2f)\n", imu->roll_deg,
                imu->pitch_deg, imu->yaw_deg, degrees(c->imu.rotation_sd_rad));
    else
        fprintf(out, "IMU rotation: cannot be found; %s\n", advice);
    if (c->has_time_offset)
        fprintf(out, "IMU time offset: %.1f ms (+/- %.1f)\n", imu->time_offset_ms, 1000 * c->imu.time_sd_s);
    else
        fprintf(out, "IMU time offset: cannot be found; %s\n", advice);
}

void calibration_explain(FILE *out, const struct calibration *calibration, const struct config *applied)
{
    explain_lidar(out, calibration, &applied->lidar);
    explain_imu(out, calibration, &applied->imu);
    const struct own_extent *e = &calibration->extent;
    if (calibration->has_shape)
        fprintf(out,
                "Bike and rider are seen %.2f m ahead, %.2f m behind, %.2f m to the left and %.2f m to the "
                "right.\n"
                "Blind sectors: %s\n",
                e->front_m, e->rear_m, e->left_m, e->right_m,
                calibration->blind.count ? applied->lidar.blind_sectors : "none");
    else
        fputs("Outline and blind sectors: cannot be found; they need 5 s of riding, some of it straight\n",
              out);
}
